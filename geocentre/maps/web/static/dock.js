// In a report, the buttons stand above the map and the legend below it, in the place of a panel.
// Paper has no buttons, so for printing each option gets still maps of its own.

// Two rows of maps and the section's heading fill a page, so that none is left half empty.
const TALLEST_ROW = 470;
// A4 within the report's margins, and the scales that its later sections may take, the best first.
const SHEET = { width: 703, height: 1020 };
const SCALES = [1, 0.96, 0.92, 1.04, 1.08, 0.88, 1.12, 1.16];

class Dock {
  constructor(study) {
    this.study = study;
    const choices = Object.entries(study.views).map(([key, { name }]) => [key, name]);
    this.plans = planButtons(study);
    this.views = buttonRow("Show", choices, (key) => study.show("demand", key));
    this.legend = element("div", "gc-legend");
    this.notes = element("div", "gc-notes");
    document.getElementById("gc-buttons").append(this.plans, this.views);
    document.getElementById("gc-key").append(this.legend, this.notes);
    // The page must still scroll when the wheel or a finger passes over the map.
    study.map.scrollWheelZoom.disable();
    if (L.Browser.mobile) study.map.dragging.disable();
    addEventListener("beforeprint", () => {
      this.prepareToPrint();
      fillTheLastPage();
    });
  }

  showPlan() {
    press(this.plans, this.study.position);
    this.notes.replaceChildren(...this.study.plan.mapNotes.map((note) => element("p", "", note)));
  }

  showLegend(radiusOf = this.radiusOf) {
    this.radiusOf = radiusOf;
    press(this.views, this.study.shown.demand);
    this.legend.replaceChildren(...legendEntries(this.study, radiusOf));
  }

  prepareToPrint() {
    const { study } = this;
    const { stage, shown, extent, position, views } = study;
    const before = { ...shown };
    const prints = document.getElementById("gc-prints");
    const shape = extent.y / extent.x;
    // Two maps share a row, unless the study is wide.
    const width = shape < 0.55 ? PAPER.width : PAPER.width / 2 - 6;
    // Beside a standard, the longest trip would only hide the places that miss it.
    shown.trips &&= !views.standard;

    const draw = (height) => {
      stage.resizeForPaper({ width, height });
      prints.replaceChildren(...study.data.plans.flatMap((_, i) => this.rows(i, width)));
      return Math.max(...[...prints.children].map((row) => row.offsetHeight)) - TALLEST_ROW;
    };
    prints.style.display = "block";
    const height = Math.round(clamp(width * shape + 40, 220, TALLEST_ROW - 80));
    const excess = draw(height);
    if (excess > 0) draw(Math.max(220, height - excess));
    prints.style.display = "";
    const credits = element("small", "", study.data.attribution);
    prints.append(credits, this.notes.cloneNode(true));

    Object.assign(shown, before);
    stage.leavePaper();
    study.showPlan(position);
  }

  /** A plan's two stills. What their legends have in common is given once, below both. */
  rows(position, width) {
    const { views, data } = this.study;
    const main = data.plans[position].chance ? "chance" : views.standard ? "standard" : "cost";
    const keys = [main, position ? "change" : "centre"];
    const stills = keys.map((key) => this.still(position, key, width));
    const row = (...parts) => element("div", "gc-print-row", ...parts);
    if (width === PAPER.width) return stills.map((still) => row(still));
    const [left, right] = stills.map((still) => [...still.querySelectorAll(".gc-entry")]);
    const shared = left.filter((one) => {
      const twin = right.find((other) => other.textContent === one.textContent);
      twin?.remove();
      return twin;
    });
    return [row(...stills, element("div", "gc-legend gc-wide", ...shared))];
  }

  /** A copy of the map as it shows one plan in one view, with its legend. */
  still(position, key, width) {
    const { study } = this;
    study.showPlan(position);
    study.shown.otherSites = key === "change" || key === "centre";
    study.show("demand", key);
    study.sheet.redrawNow();
    const copy = study.map.getContainer().cloneNode(true);
    copy.removeAttribute("id");
    copy.querySelector("canvas").getContext("2d").drawImage(study.sheet.canvas, 0, 0);
    const heading = element("h3", "", `${study.plan.name}: ${study.views[key].name.toLowerCase()}`);
    const figure = element("figure", "", heading, copy, this.legend.cloneNode(true));
    figure.style.width = `${width}px`;
    return figure;
  }
}

/** Scale the later sections a little, if that saves the last page from being mostly empty. */
function fillTheLastPage() {
  const { style } = document.querySelector("main");
  // Nothing is laid out for paper yet, so its rules are borrowed, and columns stand in for pages.
  const media = [...document.styleSheets[0].cssRules].flatMap((rule) => rule.media ?? []);
  const texts = media.map(({ mediaText }) => mediaText);
  media.forEach((each) => (each.mediaText = each.mediaText === "print" ? "all" : "not all"));
  const scale = SCALES.find((each) => {
    const { width, height } = SHEET;
    style.cssText = `width: ${width}px; height: ${height}px; columns: ${width}px; column-fill: auto`;
    style.setProperty("--scale", each);
    const box = (selector) => document.querySelector(selector).getBoundingClientRect();
    const filled = (box("footer").bottom - box("main").top) / height;
    return filled > 0.65 && filled < 0.98;
  });
  style.cssText = `--scale: ${scale ?? 1}`;
  media.forEach((each, i) => (each.mediaText = texts[i]));
}
