// Dialogs, uploads and downloads.
(() => {
  const PIECE_BYTES = 1 << 20;
  const uploads = [];
  const downloads = {};

  function upload(channel, file) {
    byId("files").close();
    worm.send(`${channel}-begin`, { name: file.name, size: file.size, number: uploads.push(file) - 1 });
  }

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

  worm.calls.takePiece = ({ name, number, text, next }) => {
    const pieces = (downloads[number] ??= []);
    pieces.push(text);
    if (next !== null) return worm.send("download-piece", { name, number, start: next });
    delete downloads[number];
    // Without the byte-order mark, Excel garbles every name that is not in ASCII.
    const marked = name.endsWith(".csv") && pieces.some((piece) => /[^\0-\x7f]/.test(piece));
    worm.save(name, new Blob([marked ? "\ufeff" : "", ...pieces]));
  };

  worm.setters.graphs = (group, { entries, chosen }) => {
    group.replaceChildren(...entries.map(([value, name]) => make("option", { value }, name)));
    group.hidden = !entries.length;
    byId("family").value = chosen;
  };

  // No address holds an unfinished drawing, so the browser asks before it leaves one.
  addEventListener("beforeunload", (event) => {
    if ("unfinished" in byId("own-graphs").dataset && byId("connection").hidden) event.preventDefault();
  });

  // A dialog would hide the complaint about something done in it.
  worm.calls.complain = () => document.querySelector("dialog[open]")?.close();

  document.addEventListener("click", ({ target }) => {
    if (target.dataset.opens) byId(target.dataset.opens).showModal();
    if ("closes" in target.dataset) target.closest("dialog").close();
    if (target.id === "read-pasted") upload("graph", new File([byId("pasted").value], "pasted text"));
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
    upload("graph", event.dataTransfer.files[0]);
  });
})();
