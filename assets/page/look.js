// The theme and the presenting mode. Both belong to the screen, so links do not carry them.
(() => {
  const PHONE_PIXELS = 720;
  const root = document.documentElement;
  const prefersDark = matchMedia("(prefers-color-scheme: dark)");

  // A browser may refuse all storage, in a frame for instance.
  function stored(storage, key, value) {
    try {
      if (value !== undefined) window[storage].setItem(key, value);
      return window[storage].getItem(key);
    } catch {
      return value ?? null;
    }
  }

  function showTheme(chosen) {
    root.dataset.theme = stored("localStorage", "worm-theme", chosen) ?? (prefersDark.matches ? "dark" : "light");
    byId("theme")?.setAttribute("aria-pressed", root.dataset.theme === "dark");
    worm.plots.restyle();
  }

  function present(on) {
    on &&= innerWidth > PHONE_PIXELS;
    stored("sessionStorage", "worm-presenting", on ? "yes" : "");
    root.classList.toggle("presenting", on);
    byId("present").setAttribute("aria-pressed", on);
    byId(on ? "header-transport" : "transport").prepend(byId("transport-buttons"));
    unfold(false);
    worm.plots.restyle();
  }

  function unfold(on) {
    root.classList.toggle("unfolded", on);
    byId("unfold").setAttribute("aria-expanded", on);
  }

  showTheme();
  prefersDark.addEventListener("change", () => showTheme());
  document.addEventListener("DOMContentLoaded", () => {
    showTheme();
    if (stored("sessionStorage", "worm-presenting")) present(true);
    byId("theme").onclick = () => showTheme(root.dataset.theme === "dark" ? "light" : "dark");
    byId("present").onclick = () => present(!root.classList.contains("presenting"));
    byId("unfold").onclick = () => unfold(!root.classList.contains("unfolded"));

    // The type grows with the window, and the plots' labels must follow.
    let fontSize = getComputedStyle(root).fontSize;
    let pending = null;
    addEventListener("resize", () => {
      clearTimeout(pending);
      pending = setTimeout(() => {
        if (fontSize !== (fontSize = getComputedStyle(root).fontSize)) worm.plots.restyle();
      }, 300);
    });
  });
})();
