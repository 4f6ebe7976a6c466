// Point a notebook's frame at the explorer by a way that this browser has, or say why it has none.
// Only the browser can tell: to Python, a Jupyter behind a tunnel or a proxy looks like a local one.
export {};

const MISSING =
  "The explorer is running, but this browser cannot reach it, as this Jupyter server lacks the extension " +
  "jupyter-server-proxy. Install it where Jupyter itself is installed (pip install jupyter-server-proxy), " +
  "or ask the hub's administrator to. Then restart the Jupyter server, and run this cell again.";
const GONE = "This cell's explorer does not answer. It ends with the notebook's kernel, so run the cell again.";
const PROBE = "static/js/bokeh.min.js";

/**
 * @param {URL} page
 * @param {RequestMode} mode
 */
const ask = (page, mode) => fetch(new URL(PROBE, page), { method: "HEAD", cache: "no-store", mode }).catch(() => null);

/**
 * @param {HTMLElement} box
 * @param {string} base Jupyter's base URL
 */
async function connect(box, base) {
  const [frame, link, note] = [box.querySelector("iframe"), box.querySelector("a"), box.querySelector("p")];
  if (!frame || !link || !note) return;
  const { explorer, direct } = box.dataset;
  frame.src = "about:blank";

  let page = new URL(`${base.replace(/\/?$/, "/")}${explorer}`, location.href);
  const reply = await ask(page, "same-origin");
  if (!reply || reply.status === 404 || reply.status >= 500) {
    if (!direct || !(await ask(new URL(direct), "no-cors"))) {
      note.textContent = reply?.status === 404 ? MISSING : GONE;
      box.replaceChildren(note);
      note.hidden = false;
      return;
    }
    page = new URL(direct);
  }
  frame.src = link.href = page.href;
}

const jupyter = JSON.parse(document.getElementById("jupyter-config-data")?.textContent ?? "{}");
for (const box of document.querySelectorAll("[data-explorer]:not([data-seen])")) {
  if (!(box instanceof HTMLElement)) continue;
  box.dataset.seen = "";
  const base = box.dataset.base || jupyter.baseUrl || document.body.dataset.baseUrl;
  if (base) connect(box, base);
}
