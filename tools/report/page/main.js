// Builds the page: a section for each input.

const pictures = [];

function drawAll() {
  for (const picture of pictures) picture.draw();
}

// Keeps each figure with its unit.
function unbroken(text) {
  return text.replace(/(\d) /g, "$1\u00a0");
}

function sectionOf(sheet, index) {
  const facts = sheet.facts.map(({ label, value, detail, isBad }) =>
    element(
      "div",
      {},
      element("dt", {}, label),
      element(
        "dd",
        {},
        element("b", { class: isBad ? "bad" : "" }, value),
        element("small", {}, unbroken(detail)),
      ),
    ),
  );
  const own = [
    sheet.names?.length && new Explorer(sheet),
    sheet.frontier && new FrontierChart(index),
  ].filter((picture) => picture);
  pictures.push(...own);
  return element(
    "section",
    {},
    element("h2", {}, `${sheet.kind}: ${sheet.name}`),
    element("p", { class: "soft" }, sheet.setting),
    element("dl", { class: "facts" }, ...facts),
    sheet.notes.length &&
      element(
        "ul",
        { class: "notes", "aria-label": "Notes" },
        ...sheet.notes.map((note) => element("li", {}, note)),
      ),
    sheet.names?.length === 0 &&
      element("p", {}, "The graph has no tasks, so there is nothing to draw."),
    ...own.flatMap((picture) => picture.nodes),
  );
}

const prefersDark = matchMedia("(prefers-color-scheme: dark)");
const themeButton = element("button", {
  id: "theme",
  onclick: () => setTheme(document.documentElement.dataset.theme !== "dark"),
});

function setTheme(isDark) {
  document.documentElement.dataset.theme = isDark ? "dark" : "light";
  themeButton.textContent = isDark ? "Light" : "Dark";
  drawAll();
}

document.body.append(
  element("header", {}, element("h1", {}, "Joulebound"), themeButton),
  element("main", {}, ...data.sheets.map(sectionOf)),
  tip.node,
);
setTheme(prefersDark.matches);
prefersDark.addEventListener("change", ({ matches }) => setTheme(matches));
addEventListener("resize", drawAll);
addEventListener("scroll", () => tip.hide());
