// The Share and Export dialogs, and the images that the browser makes of its plots.
(() => {
  const IMAGE = { chartHeight: 800, zoom: 2.2 };
  const SVG_STYLES = ["fill", "stroke", "stroke-width", "stroke-dasharray", "stroke-linecap", "opacity", "font-family", "font-weight", "text-anchor", "dominant-baseline"];
  const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

  worm.calls.share = ({ query, room }) => {
    // The lecturer is at localhost, which would lead the class nowhere.
    const local = ["localhost", "127.0.0.1"].includes(location.hostname);
    byId("share-link").value = new URL(`${location.pathname}?${query}`, (local && room) || location.href);
    byId("share-jupyter").hidden = !/\/proxy\/\d+\//.test(location.pathname);
    byId("sharing").showModal();
    byId("share-link").select();
  };

  async function copy(button) {
    const box = byId(button.dataset.copies);
    box.select();
    // A page served to the room is not a secure context, and so has no clipboard object.
    const copied = await (navigator.clipboard?.writeText(box.value).then(() => true, () => false) ?? document.execCommand("copy"));
    button.textContent = copied ? "Copied" : "Press Ctrl+C";
    setTimeout(() => (button.textContent = "Copy"), 2000);
  }

  function sampleOf(mark) {
    const style = getComputedStyle(mark);
    if (mark.matches(".hatch")) return { shape: "hatch", colour: colour("muted") };
    if (mark.matches(".ramp")) return { shape: "line", colour: colour("orange"), thickness: 20, dashes: "none" };
    if (mark.matches(".dot, [data-tiles] .spin")) return { shape: parseFloat(style.borderRadius) ? "dot" : "square", colour: style.backgroundColor, thickness: 20 };
    if (!mark.matches(".stroke")) return null;
    const dashes = { dashed: "12 5", dotted: "4 4" }[style.borderTopStyle] ?? "none";
    return { shape: "line", colour: style.borderTopColor, thickness: 2 * parseFloat(style.borderTopWidth), dashes };
  }

  function keyOf(plot) {
    const entries = [...(plot.closest(".stage") ?? plot.parentElement).querySelectorAll(".key li")];
    return entries
      .filter((entry) => entry.clientWidth || entry.matches(".exported:not([hidden])"))
      .map((entry) => {
        const mark = entry.firstElementChild ?? entry;
        const words = entry.cloneNode(true);
        for (const index of words.querySelectorAll("sub")) index.prepend("_");
        const sample = sampleOf(mark);
        if (sample) words.firstElementChild.remove();
        for (const unseen of words.querySelectorAll("[hidden]")) unseen.remove();
        const text = entry.dataset.exported?.replace("{}", mark.textContent) ?? [...words.childNodes].map((each) => each.textContent).join(" ");
        const ink = mark.textContent && !sample ? getComputedStyle(mark).color : colour("muted");
        return { text: worm.lowered(text.replace(/\s+/g, " ").trim()), colour: ink, sample };
      });
  }

  worm.calls.saveImage = async ({ id, name, kind, lines }) => {
    const plot = byId(id);
    const { title, note, x, y } = plot.dataset;
    const height = worm.plots.viewIn(plot).model.match_aspect ? poster.figureWidth : IMAGE.chartHeight;
    const figure = await worm.plots.picture(plot, poster.figureWidth, height, IMAGE.zoom, kind, ({ below, left }) => {
      for (const [[axis], label] of [[below, x], [left, y]]) {
        axis?.setv({ axis_label: worm.lowered(label) || axis.axis_label, axis_label_standoff: 12 });
      }
    });
    const words = { title: worm.lowered(title), lines: lines.map(worm.lowered), key: keyOf(plot), note: worm.lowered(note) };
    const image = poster.compose(figure, height, words, { paper: colour("paper"), ink: colour("ink"), muted: colour("muted") });
    worm.save(`${name}.${kind}`, kind === "svg" ? image : await poster.rasterised(image));
  };

  // The page's style sheets stay behind, so each shape takes its own look with it.
  function svg(figure) {
    const copy = figure.cloneNode(true);
    const shapes = figure.querySelectorAll("*");
    copy.querySelectorAll("*").forEach((shape, place) => {
      const style = getComputedStyle(shapes[place]);
      for (const name of SVG_STYLES) shape.setAttribute(name, style.getPropertyValue(name));
    });
    for (const handle of copy.querySelectorAll("[onclick]")) handle.remove();
    copy.style.background = colour("paper");
    return new Blob([new XMLSerializer().serializeToString(copy)]);
  }

  function offer(figure) {
    const title = figure.dataset.title ?? figure.ariaLabel;
    const name = figure.id.replace(/-plot$/, "");
    const button = (kind, more) => make("button", { ariaLabel: `${kind} of: ${title}`, ...more }, kind);
    const buttons = figure.matches("svg")
      ? [button("SVG", { onclick: () => worm.save(`${name}.svg`, svg(figure)) })]
      : ["PNG", "SVG", "CSV"].map((kind) => button(kind, { name: `export-${kind.toLowerCase()}`, value: name }));
    return make("li", {}, make("span", {}, ...worm.typeset(title)), ...buttons);
  }

  document.addEventListener("click", ({ target }) => {
    if (target.dataset.copies) copy(target);
    if (target.id === "export-clip") worm.send("export-clip", byId("export-steps").value);
    if (target.id === "export") {
      const inSight = (figure) => figure.clientWidth && (figure.matches("svg") || worm.plots.viewIn(figure));
      byId("export-plots").replaceChildren(...[...document.querySelectorAll("main :is(.plot, svg.figure)")].filter(inSight).map(offer));
    }
  });
})();
