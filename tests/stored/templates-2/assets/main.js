// Adds behaviour to pages that are already complete without it.
import { setUpCharts } from "./charts.js";
import { setUpComparison } from "./compare.js";
import { setUpSearch } from "./search.js";
import { setUpSharing } from "./share.js";
import { setUpFilter, setUpSorting } from "./table.js";

const FEATURES = {
  "table[data-sortable]": setUpSorting,
  "[data-filter]": setUpFilter,
  "[data-search]": setUpSearch,
  "[data-compare]": setUpComparison,
  ".pr-sharing": setUpSharing,
  ".md-content": setUpCharts,
};
const ready = new WeakSet();

function setUpPage() {
  for (const [selector, setUp] of Object.entries(FEATURES)) {
    for (const element of document.querySelectorAll(selector)) {
      if (!ready.has(element)) setUp(element);
      ready.add(element);
    }
  }
}

function closeMenus(except) {
  for (const menu of document.querySelectorAll(".pr-menus details[open]")) {
    if (!menu.contains(except)) menu.open = false;
  }
}

document.documentElement.classList.replace("no-js", "js");
document.addEventListener("click", (event) => closeMenus(event.target));
document.addEventListener("keydown", (event) => event.key === "Escape" && closeMenus(null));
setUpPage();
// Material's instant navigation swaps the content without loading a page.
window.document$?.subscribe(setUpPage);
