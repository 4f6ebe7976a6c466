// Formulas, the explanation of a symbol, and the list of lessons.
(() => {
  const KATEX_URL = "{{ katex_url }}";
  let loading = null;

  // As MathML, which browsers draw with their own fonts and screen readers can speak.
  async function typeset(element) {
    const formulas = element.querySelectorAll("[data-tex]:not([data-tex='done'])");
    if (!formulas.length || !KATEX_URL) return;
    await (loading ??= new Promise((onload) => document.head.append(make("script", { src: KATEX_URL, onload }))));
    for (const formula of formulas) {
      if (formula.dataset.tex === "done") continue;
      const options = { output: "mathml", displayMode: formula.dataset.tex === "block", throwOnError: false, strict: false };
      katex.render(formula.textContent, formula, options);
      formula.dataset.tex = "done";
    }
  }

  function tex(source, kind) {
    const formula = make(kind === "block" ? "div" : "span", {}, source);
    formula.dataset.tex = kind;
    return formula;
  }

  // Text with TeX between dollars. None of it is ever read as HTML.
  function prose(text) {
    return text.split(/(\$[^$]+\$[.,;:!?)]*)/).map((piece, place) => {
      if (place % 2 === 0) return piece;
      const [, source, punctuation] = piece.split("$");
      return make("span", { className: "formula" }, tex(source, "inline"), punctuation);
    });
  }

  worm.setters.prose = (element, text) => {
    element.replaceChildren(...prose(text));
    typeset(element);
  };

  const TERMS = {{ glossary_entries | tojson }};

  function explanation(key) {
    const { symbol, name, formula, text } = TERMS[key];
    const heading = make("h4", {}, make("b", {}, ...worm.typeset(symbol)), " ", name);
    return make("div", { className: "explanation" }, heading, formula && tex(formula, "block"), make("p", {}, ...prose(text)));
  }

  async function explain(button) {
    const card = byId("term");
    card.replaceChildren(...button.dataset.terms.split(" ").map(explanation));
    await typeset(card);
    card.showPopover();
    const { left, top, bottom } = button.getBoundingClientRect();
    const below = bottom + card.offsetHeight + 8 < innerHeight;
    card.style.left = `${Math.max(4, Math.min(left, innerWidth - card.offsetWidth - 4))}px`;
    card.style.top = `${Math.max(4, below ? bottom + 4 : top - card.offsetHeight - 4)}px`;
  }

  function listSymbols() {
    let heading = null;
    for (const [key, { group }] of Object.entries(TERMS)) {
      if (group !== heading) byId("symbols").append(make("h3", {}, (heading = group)));
      byId("symbols").append(explanation(key));
    }
    typeset(byId("symbols"));
  }

  document.addEventListener("click", ({ target }) => {
    const term = target.closest("[data-terms]");
    if (term) explain(term);
    if (target.id === "help" && !byId("symbols").children.length) listSymbols();
  });

  worm.calls.listLessons = ({ lessons, problems }) => {
    const entries = lessons.map(([value, title, summary]) => {
      const start = make("button", { name: "lesson-start", value }, make("b", {}, ...prose(title)), make("span", {}, ...prose(summary)));
      start.onclick = () => byId("lesson-list").close();
      return make("li", {}, start);
    });
    byId("lesson-entries").replaceChildren(...entries);
    byId("lesson-problems").replaceChildren(...problems.map((problem) => make("li", {}, problem)));
    typeset(byId("lesson-entries"));
  };
})();
