// Dialogs, uploads and downloads.
(() => {
  const PIECE_BYTES = 1 << 20;
  const uploads = [];
  const downloads = {};
  const underWay = {}; // by channel

  function begin(upload) {
    const { channel, file, format } = (underWay[upload.channel] = upload);
    worm.send(`${channel}-begin`, { name: file.name, size: file.size, number: uploads.push(file) - 1, format });
  }

  worm.upload = (channel, file, format) => new Promise((arrived) => begin({ channel, file, format, arrived }));

  worm.calls.uploaded = ({ channel, number }) => {
    if (underWay[channel]?.file !== uploads[number]) return;
    underWay[channel].arrived();
    delete underWay[channel];
  };

  // The request for the next piece may have been lost with the connection. The page's own uploads start again.
  addEventListener("reconnected", () => underWay.stored && begin(underWay.stored));

  // A format holds for one reading, and only while it is in sight.
  function takeFormat() {
    const format = byId("format").value;
    byId("format").value = "";
    byId("files").close();
    return format;
  }
  document.addEventListener("close", ({ target }) => target.id === "files" && !target.open && takeFormat(), true);

  const upload = (channel, file) => worm.upload(channel, file, takeFormat());

  worm.calls.sendPiece = ({ channel, number, start }) => {
    const reader = new FileReader();
    reader.onload = () => worm.send(`${channel}-piece`, { number, data: reader.result.split(",").at(-1) });
    reader.readAsDataURL(uploads[number].slice(start, start + PIECE_BYTES));
  };

  worm.save = (name, blob) => {
    const href = URL.createObjectURL(blob);
    make("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  };

  worm.calls.takePiece = ({ name, number, text, next, taker }) => {
    const pieces = (downloads[number] ??= []);
    pieces.push(text);
    if (next !== null) return worm.send("download-piece", { name, number, start: next, taker });
    delete downloads[number];
    worm.calls[taker]({ name, pieces });
  };

  worm.calls.saveText = ({ name, pieces }) => {
    // Without the byte-order mark, Excel garbles every name that is not in ASCII.
    const marked = name.endsWith(".csv") && pieces.some((piece) => /[^\0-\x7f]/.test(piece));
    worm.save(name, new Blob([marked ? "\ufeff" : "", ...pieces]));
  };

  worm.setters.graphs = (group, { entries, chosen }) => {
    group.replaceChildren(...entries.map(([value, name]) => make("option", { value }, name)));
    group.hidden = !entries.length;
    byId("family").value = chosen;
  };

  worm.setters.removable = (section, entries) => {
    const row = ([value, name]) =>
      make("li", {}, make("span", {}, name), make("button", { name: "remove-graph", value, ariaLabel: `Remove ${name}` }, "Remove"));
    section.querySelector("ul").replaceChildren(...entries.map(row));
    section.hidden = !entries.length;
  };

  // No address holds an unfinished drawing, so a browser that cannot store it asks before it leaves.
  addEventListener("beforeunload", (event) => {
    if (!("storageRefused" in document.body.dataset)) return;
    if ("unfinished" in byId("own-graphs").dataset && byId("connection").hidden) event.preventDefault();
  });

  // A dialog would hide the complaint about something done in it.
  worm.calls.complain = () => document.querySelector("dialog[open]")?.close();

  document.addEventListener("click", ({ target }) => {
    if (target.dataset.opens) byId(target.dataset.opens).showModal();
    if ("closes" in target.dataset) target.closest("dialog").close();
    if (target.id === "read-pasted") upload("graph", new File([byId("pasted").value], "pasted text"));
    if (target.id === "read-again") worm.send("read-again", takeFormat());
  });

  document.addEventListener("change", ({ target }) => {
    if (!target.dataset.uploads || !target.files.length) return;
    upload(target.dataset.uploads, target.files[0]);
    target.value = ""; // so that choosing the same file again, once mended, is a change
  });

  document.addEventListener("dragover", (event) => event.preventDefault());
  document.addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    // A file field takes what is dropped anywhere on its own panel. Elsewhere, a file is a graph.
    const takes = (field) => field.closest("[role=tabpanel], dialog").contains(event.target);
    const field = [...document.querySelectorAll("[data-uploads]")].find(takes);
    upload(field?.dataset.uploads ?? "graph", event.dataTransfer.files[0]);
  });
})();
