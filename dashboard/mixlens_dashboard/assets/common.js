// Behaviour that the live page and the offline report share: saving, theme, and row selection.

function saveFile(name, blob) {
  const link = Object.assign(document.createElement("a"), {
    href: URL.createObjectURL(blob),
    download: name,
  });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** Follows the system's theme until the viewer picks one. */
function wireTheme(root) {
  const remember = (use) => {
    try {
      return use(localStorage);
    } catch {
      return null; // Storage is switched off: the choice lasts as long as the page.
    }
  };
  const system = matchMedia("(prefers-color-scheme: dark)");
  const follow = () => {
    const chosen = remember((store) => store.getItem("mixlens-theme"));
    root.dataset.theme = chosen ?? (system.matches ? "dark" : "light");
  };
  follow();
  system.addEventListener("change", follow);
  root.addEventListener("click", (event) => {
    if (!event.target.closest("[data-theme-switch]")) return;
    root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark";
    remember((store) => store.setItem("mixlens-theme", root.dataset.theme));
  });
}

function markRow(root, name) {
  const hadFocus = root.querySelector("tr[data-param]:focus-within");
  for (const row of root.querySelectorAll("tr[data-param]")) {
    const selected = row.dataset.param === name;
    const button = row.querySelector("button");
    row.ariaCurrent = selected ? "true" : null;
    button.tabIndex = selected ? 0 : -1;
    if (selected && hadFocus) button.focus({ preventScroll: true });
  }
  revealRow(root);
}

/** Scrolls the table, and never the page, to the selected row. */
function revealRow(root) {
  const row = root.querySelector("tr[data-param][aria-current]");
  const frame = row?.closest(".scroll");
  if (!frame) return;
  const inner = row.getBoundingClientRect();
  const outer = frame.getBoundingClientRect();
  const top = outer.top + frame.querySelector("thead").offsetHeight;
  frame.scrollTop += Math.min(inner.top - top, 0) + Math.max(inner.bottom - outer.bottom, 0);
}

/** A click on a row or an arrow key calls `select`. Past the table's page, the pager takes over. */
function wireRows(root, keyTarget, select) {
  const pick = (row) => {
    markRow(root, row.dataset.param);
    select(row.dataset.param);
  };
  root.addEventListener("click", (event) => {
    const row = event.target.closest("tr[data-param]");
    if (row && !event.target.closest("a")) pick(row);
  });
  keyTarget.addEventListener("keydown", (event) => {
    const step = { ArrowDown: "next", ArrowUp: "previous", ArrowRight: "next", ArrowLeft: "previous" }[event.key];
    const busy = event.composedPath()[0].closest?.("input:not([type=checkbox]), select, dialog");
    const modified = event.altKey || event.ctrlKey || event.metaKey || event.shiftKey;
    if (!step || busy || modified || !root.querySelector("tr[data-param]")) return;
    event.preventDefault();
    const row = root.querySelector("tr[data-param][aria-current]")?.[`${step}ElementSibling`];
    if (row) pick(row);
    else root.querySelector(`[data-step=${step}]`)?.click();
  });
}
