// Tabs as WAI-ARIA describes them. A tab is a button, so its name and value also reach Python.
worm.selectTab = (chosen) => {
  for (const tab of chosen.parentElement.children) {
    tab.setAttribute("aria-selected", tab === chosen);
    tab.tabIndex = tab === chosen ? 0 : -1;
    byId(tab.getAttribute("aria-controls")).hidden = tab !== chosen;
  }
  worm.fitControls();
};

// See controls.html.
worm.fitControls = () => {
  const anyOpen = (names) => names.split(" ").some((name) => byId(`panel-${name}`).closest("[hidden]") === null);
  for (const control of document.querySelectorAll("[data-for], [data-not-for]")) {
    const { for: wanted, notFor } = control.dataset;
    control.classList.toggle("idle", wanted ? !anyOpen(wanted) : anyOpen(notFor));
  }
};

document.addEventListener("click", ({ target }) => {
  if (target.role === "tab") worm.selectTab(target);
});

document.addEventListener("keydown", (event) => {
  const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (event.target.role !== "tab" || !step) return;
  const tabs = [...event.target.parentElement.children];
  const next = tabs.at((tabs.indexOf(event.target) + step) % tabs.length);
  next.focus();
  next.click();
});
