// The Share and Export dialogs, and the images that the browser makes of its plots.
(() => {
  const IMAGE = { width: 1400, chartHeight: 800, zoom: 2.2, margin: 30, line: 44 };
  const SVG_STYLES = ["fill", "stroke", "stroke-width", "stroke-dasharray", "stroke-linecap", "opacity", "font-family", "font-weight", "text-anchor", "dominant-baseline"];
  const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

  worm.calls.share = ({ query, room }) => {
    // The lecturer is at localhost, which would lead the class nowhere.
    const local = ["localhost", "127.0.0.1"].includes(location.hostname);
    byId("share-link").value = new URL(`${location.pathname}?${query}`, (local && room) || location.href);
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

  function drawKey(pen, entries, y) {
    let x = IMAGE.margin;
    for (const entry of entries) {
      const sample = entry.firstElementChild;
      const style = getComputedStyle(sample);
      if (sample.matches(".stroke, .dot")) {
        const dot = sample.matches(".dot");
        Object.assign(pen, { lineCap: dot ? "round" : "butt", lineWidth: dot ? 24 : 2 * parseFloat(style.borderTopWidth) });
        pen.strokeStyle = dot ? style.backgroundColor : style.borderTopColor;
        pen.setLineDash({ dashed: [12, 5], dotted: [4, 4] }[style.borderTopStyle] ?? []);
        pen.stroke(new Path2D(dot ? `M${x + 24} ${y}h0.1` : `M${x} ${y}h38`));
        x += 46;
      }
      if (sample.matches(".ramp")) {
        pen.fillStyle = colour("orange");
        pen.fillRect(x, y - 10, 38, 20);
        x += 46;
      }
      pen.fillStyle = sample.textContent ? style.color : colour("muted");
      const text = entry.dataset.exported?.replace("{}", sample.textContent) ?? entry.innerText.replaceAll("\n", " ");
      pen.fillText(text, x, y, IMAGE.width - IMAGE.margin - x);
      x += pen.measureText(text).width + 26;
    }
  }

  async function png(plot, lines) {
    const { width, zoom, margin, line } = IMAGE;
    const inner = width - 2 * margin;
    const height = worm.plots.viewIn(plot).model.match_aspect ? inner : IMAGE.chartHeight;
    const figure = await worm.plots.picture(plot, inner, height, zoom);
    const key = [...(plot.closest(".stage") ?? plot.parentElement).querySelectorAll(".key li")].filter((entry) => entry.clientWidth);
    const { note } = plot.dataset;
    const top = margin + (1 + lines.length) * line;
    const canvas = make("canvas", { width, height: top + height + margin + line * (Boolean(key.length) + Boolean(note)) });
    const pen = canvas.getContext("2d");
    pen.fillStyle = colour("paper");
    pen.fillRect(0, 0, canvas.width, canvas.height);
    pen.drawImage(figure, margin, top, inner, height);
    Object.assign(pen, { textBaseline: "middle", font: "600 32px system-ui, sans-serif", fillStyle: colour("ink") });
    pen.fillText(plot.dataset.title, margin, margin + 12, inner);
    Object.assign(pen, { font: "24px system-ui, sans-serif", fillStyle: colour("muted") });
    pen.fillText(note, margin, canvas.height - margin - line / 2, inner);
    lines.forEach((text, row) => pen.fillText(text, margin, margin + 12 + (1 + row) * line, inner));
    drawKey(pen, key, top + height + line / 2);
    return new Promise((done) => canvas.toBlob(done));
  }

  worm.calls.saveImage = async ({ id, name, lines }) => worm.save(`${name}.png`, await png(byId(id), lines));

  // The page's style sheets stay behind, so each shape takes its own look with it.
  function svg(figure) {
    const copy = figure.cloneNode(true);
    const shapes = figure.querySelectorAll("*");
    copy.querySelectorAll("*").forEach((shape, place) => {
      const style = getComputedStyle(shapes[place]);
      for (const name of SVG_STYLES) shape.setAttribute(name, style.getPropertyValue(name));
    });
    for (const handle of copy.querySelectorAll("[role=button]")) handle.remove();
    copy.style.background = colour("paper");
    return new Blob([new XMLSerializer().serializeToString(copy)]);
  }

  function offer(figure) {
    const title = figure.dataset.title ?? figure.ariaLabel;
    const name = figure.id.replace(/-plot$/, "");
    const button = (kind, more) => make("button", { ariaLabel: `${kind} of: ${title}`, ...more }, kind);
    const buttons = figure.matches("svg")
      ? [button("SVG", { onclick: () => worm.save(`${name}.svg`, svg(figure)) })]
      : [button("PNG", { name: "export-png", value: name }), button("CSV", { name: "export-csv", value: name })];
    return make("li", {}, make("span", {}, title), ...buttons);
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
