// The browser's end of explorer/plots.py. A figure is built when it first comes into sight, and
// changes are merged until the next paint, so a slow or hidden page never falls behind.
worm.plots = (() => {
  const THEMED = {{ themed | tojson }};
  const USUAL_FONT_PIXELS = 14;
  const DRAG_PIXELS = 5; // as in camera.js
  const FRAMES_PER_ANSWER = 2; // an answer costs the server a fifth as much as a frame
  const LENGTHS = /("(?:line_width|line_dash|size|padding|[xy]_offset|hatch_scale)":(?:\{"type":"value","value":)?\[?)(-?[\d.]+(?:,[\d.]+)*)/g;
  const plots = new Map();
  const sight = new ResizeObserver(() => schedule());
  let scheduled = false;
  let building = false;
  let latestFrame = 0;
  let answeredFrame = 0;

  // Bokeh calls a slow click a press, even if it then becomes a drag or a pinch. The second half of a
  // double click is no click either: the first may have closed a dialog over the plot.
  let clicking = null;
  addEventListener("pointerdown", (event) => (clicking = event.isPrimary ? event : null), true);
  addEventListener("mousedown", ({ detail }) => detail > 1 && (clicking = null), true);
  addEventListener("pointermove", ({ x, y }) => clicking && Math.hypot(x - clicking.x, y - clicking.y) >= DRAG_PIXELS && (clicking = null), true);

  function plotIn(element) {
    if (!plots.has(element)) {
      plots.set(element, { figure: null, unit: 0.01, parts: {}, changes: {}, captions: {}, shown: null, stale: false });
      sight.observe(element);
    }
    schedule();
    return plots.get(element);
  }

  function put(element, part, properties) {
    const plot = plotIn(element);
    for (const parts of [plot.parts, plot.changes]) parts[part] = { ...parts[part], ...properties };
  }

  // Bokeh paints some frames after it is given data. So an element marked `data-captions` changes
  // only as its plot is painted with the data that came with that change.
  function caption(element, id, properties) {
    const { captions } = plotIn(element);
    captions[id] = { ...captions[id], ...properties };
  }

  function showCaptions(captions) {
    for (const [id, properties] of Object.entries(captions)) worm.set(byId(id), properties);
  }

  worm.setters.figure = (element, figure) => {
    const plot = plotIn(element);
    if (figure !== plot.figure) Object.assign(plot, { figure, stale: true });
  };
  worm.setters.unit = (element, unit) => (plotIn(element).unit = unit);

  // A hidden tab paints nothing and so never answers, which tells the server to ease off.
  worm.calls.frame = (number) => {
    latestFrame = number;
    schedule();
  };

  function restyle() {
    for (const plot of plots.values()) plot.stale = true;
    schedule();
  }

  function schedule() {
    if (!scheduled) requestAnimationFrame(paint);
    scheduled = true;
  }

  function paint() {
    scheduled = false;
    const inSight = [...plots].filter(([element, plot]) => plot.figure && element.clientWidth);
    for (const [, plot] of inSight) {
      if (!plot.shown || plot.stale) continue;
      plot.shown.apply(plot.changes, plot.unit);
      plot.shown.captionOnPaint(plot.captions);
      Object.assign(plot, { changes: {}, captions: {} });
    }
    // One at a time, so that the worm moves while the other plots are still appearing.
    const next = inSight.find(([, plot]) => plot.stale);
    if (next && !building) rebuild(...next);
    if (latestFrame && (!next || inSight.some(([, plot]) => plot.shown))) document.body.classList.add("live");
    if (latestFrame >= answeredFrame + FRAMES_PER_ANSWER) worm.send("drawn", (answeredFrame = latestFrame));
  }

  async function rebuild(element, plot) {
    building = true;
    try {
      const zoom = parseFloat(getComputedStyle(document.documentElement).fontSize) / USUAL_FONT_PIXELS;
      const { shown: old, captions } = plot;
      Object.assign(plot, { stale: false, shown: null, changes: {}, captions: {} });
      plot.shown = await build(plot, element, zoom);
      for (const click of ["tap", "pressup"]) plot.shown.view.model.on_event(click, ({ x, y }) => clicking && worm.send(element.id, [x, y]));
      old?.remove();
      showCaptions(captions);
    } finally {
      building = false;
      schedule();
    }
  }

  async function build(plot, parent, zoom, prepare) {
    const { doc } = JSON.parse(styled(plot.figure, zoom));
    const figure = Bokeh.require("document").Document.from_json(doc);
    prepare?.(figure.roots()[0]);
    const models = [...figure.all_models];
    const named = Object.fromEntries(models.map((model) => [model.name, model]));
    let appliedUnit = null;

    function apply(parts, share) {
      for (const [name, properties] of Object.entries(parts)) {
        const values = unpacked(properties);
        if (values.data) for (const column of named[name].columns()) values.data[column] ??= [];
        named[name].setv(values, { sync: false });
      }
      const unit = share * Math.min(parent.clientWidth, parent.clientHeight);
      if (unit === appliedUnit) return;
      appliedUnit = unit;
      for (const model of models.filter(({ tags }) => tags[0] === "scaled")) {
        const [, property, multiple] = model.tags;
        model.setv({ [property]: Math.max(0.6, multiple * unit) }, { sync: false });
      }
    }

    apply(plot.parts, plot.unit);
    const box = make("div", { className: "figure-box", style: "opacity: 0" });
    parent.prepend(box);
    const views = await Bokeh.embed.add_document_standalone(figure, box);
    const [view] = views.roots;
    await view.ready;
    box.style.opacity = "";

    const due = [];
    const showDue = () => due.splice(0).forEach(showCaptions);
    view.repainted.connect(showDue);

    function captionOnPaint(captions) {
      if (!Object.keys(captions).length) return;
      due.push(captions);
      view.request_repaint();
    }

    function remove() {
      showDue();
      views.clear();
      Bokeh.documents.splice(Bokeh.documents.indexOf(figure), 1);
      box.remove();
    }

    return { view, apply, captionOnPaint, remove };
  }

  // A blueprint is drawn for the light theme and the usual type.
  function styled(figure, zoom) {
    const theme = getComputedStyle(document.documentElement);
    const colours = Object.entries(THEMED).map(([name, light]) => [light, theme.getPropertyValue(`--${name}`)]);
    return figure
      .replaceAll(/#[0-9a-f]{6}/g, (colour) => colours.find(([light]) => light === colour)?.[1] ?? colour)
      .replaceAll(/"(\d+)px"/g, (_, pixels) => `"${pixels * zoom}px"`)
      .replaceAll(LENGTHS, (_, key, lengths) => key + lengths.split(",").map((length) => (/dash|padding/.test(key) ? Math.round(length * zoom) : length * zoom)));
  }

  function unpacked(value) {
    if (Array.isArray(value)) return value.map(unpacked);
    if (value === null || typeof value !== "object") return value;
    if (value.packed === undefined) return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, unpacked(each)]));
    const text = atob(value.packed);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    return Bokeh.require("core/util/ndarray").ndarray(bytes.buffer, value);
  }

  // The plot drawn afresh at another size, as a canvas or an SVG element. `prepare` may change its model.
  async function picture(element, width, height, zoom, kind, prepare) {
    const studio = make("div", { className: "plot studio", style: `width: ${width}px; height: ${height}px` });
    document.body.append(studio);
    const { view, remove } = await build(plots.get(element), studio, zoom, prepare);
    await new Promise(requestAnimationFrame);
    await view.ready;
    const drawn = kind === "svg" ? view.export("svg", false).ctx.get_svg() : view.export("png").canvas;
    remove();
    studio.remove();
    return drawn;
  }

  return { put, caption, restyle, picture, viewIn: (element) => plots.get(element)?.shown?.view };
})();
