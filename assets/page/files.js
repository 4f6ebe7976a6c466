// Dialogs, uploads and downloads.
(() => {
  const PIECE_BYTES = 1 << 20;
  const sending = {};

  function upload(channel, file) {
    sending[channel] = file;
    byId("files").close();
    worm.send(`${channel}-begin`, { name: file.name, size: file.size });
  }

  worm.calls.sendPiece = ({ channel, start }) => {
    const file = sending[channel];
    const reader = new FileReader();
    reader.onload = () => {
      if (file === sending[channel]) worm.send(`${channel}-piece`, reader.result.split(",").at(-1));
    };
    reader.readAsDataURL(file.slice(start, start + PIECE_BYTES));
  };

  worm.save = (name, blob) => {
    const href = URL.createObjectURL(blob);
    make("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  };

  // Without the byte-order mark, Excel garbles every name that is not in ASCII.
  worm.calls.download = ({ name, text }) => {
    const marked = name.endsWith(".csv") && /[^\0-\x7f]/.test(text);
    worm.save(name, new Blob([marked ? "\ufeff" : "", text]));
  };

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
