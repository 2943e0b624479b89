// What every page gains from a script. Each of them reads without it.
"use strict";

function filterClaims(form, rows) {
  const texts = rows.map((row) => `${row.dataset.words} ${row.textContent}`.toLowerCase());
  const { words, paper, verdict, weight } = form.elements;
  const update = () => {
    // NFKC turns a pasted subscript into its digit.
    const wanted = words.value.normalize("NFKC").toLowerCase().split(/\s+/);
    rows.forEach((row, k) => {
      row.hidden = !(
        ["", row.dataset.paper].includes(paper.value) &&
        ["", row.dataset.verdict].includes(verdict.value) &&
        ["", row.dataset.weight].includes(weight.value) &&
        wanted.every((word) => texts[k].includes(word))
      );
    });
    const shown = rows.filter((row) => !row.hidden).length;
    form.querySelector("output").value = `${shown} of ${rows.length} claims`;
  };
  form.addEventListener("input", update);
  form.addEventListener("submit", (event) => event.preventDefault());
  form.hidden = false;
  update();
}

// A keyboard must reach what scrolls, and should not stop at what does not.
function focusWhatScrolls() {
  const boxes = [...document.querySelectorAll(".scroll, .math.block, pre")];
  const scrolls = boxes.map((box) => box.scrollWidth > box.clientWidth);
  boxes.forEach((box, k) => (scrolls[k] ? (box.tabIndex = 0) : box.removeAttribute("tabindex")));
}

function followReading(contents) {
  contents.querySelector("details").open = matchMedia("(min-width: 66rem)").matches;
  const links = [...contents.querySelectorAll("a")];
  const headings = links.map((link) => document.getElementById(decodeURIComponent(link.hash.slice(1))));
  const update = () => {
    const current = headings.findLastIndex((h) => h.getBoundingClientRect().top < innerHeight / 3);
    links.forEach((link, k) => (link.ariaCurrent = k === current ? "location" : null));
  };
  addEventListener("scroll", update, { passive: true });
}

// Not every browser opens the folds round the target of a link.
function unfoldTarget() {
  const target = document.getElementById(decodeURIComponent(location.hash.slice(1)));
  if (!target) return;
  for (let fold = target.closest("details"); fold; fold = fold.parentElement.closest("details")) {
    fold.open = true;
  }
  target.scrollIntoView();
}

function unfoldForPrint() {
  document.querySelectorAll("img[loading]").forEach((picture) => (picture.loading = "eager"));
  const folded = [...document.querySelectorAll("article details:not([open], .code)")];
  folded.forEach((details) => (details.open = true));
  addEventListener("afterprint", () => folded.forEach((d) => (d.open = false)), { once: true });
}

const filters = document.querySelector(".filters");
if (filters) filterClaims(filters, [...document.querySelectorAll("#all-claims tbody tr")]);
const contents = document.querySelector(".contents");
if (contents) followReading(contents);
focusWhatScrolls();
addEventListener("resize", focusWhatScrolls);
document.addEventListener("toggle", focusWhatScrolls, true);
unfoldTarget();
addEventListener("hashchange", unfoldTarget);
// A second click on the same link changes no address, yet its fold may have been closed since.
document.addEventListener("click", (event) => {
  if (event.target.closest("a")?.href === location.href) unfoldTarget();
});
addEventListener("beforeprint", unfoldForPrint);
