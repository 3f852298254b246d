// Curves, drawn as SVG at the size that the page gives them.

/** @typedef {{label: string, logarithmic?: boolean, low?: number, high?: number}} Axis */
/** @typedef {{label: string, style: string, points: Point[]}} Series */

/** These stay apart for color-blind readers (Okabe and Ito). */
const seriesColors = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#888"];

/**
 * @param {Element} parent
 * @param {string} name
 * @param {Record<string, string | number>} attributes
 */
function addSvg(parent, name, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, String(value));
  element.textContent = text;
  return parent.appendChild(element);
}

/** Maps the values of one axis to positions on the screen. */
class Scale {
  /**
   * @param {Axis} axis
   * @param {number[]} values
   * @param {number} from
   * @param {number} to
   */
  constructor(axis, values, from, to) {
    this.logarithmic = Boolean(axis.logarithmic) && values.some((value) => value > 0);
    const usable = values.map((value) => this.#warp(value)).filter(Number.isFinite);
    this.low = axis.low === undefined ? Math.min(...usable) : this.#warp(axis.low);
    this.high = axis.high === undefined ? Math.max(...usable) : this.#warp(axis.high);
    if (!(this.low < this.high)) {
      const middle = usable[0] ?? 0;
      const margin = Math.abs(middle) / 10 || 1;
      [this.low, this.high] = [middle - margin, middle + margin];
    }
    const room = (this.high - this.low) / 50;
    if (axis.low === undefined) this.low -= room;
    if (axis.high === undefined) this.high += room;
    this.from = from;
    this.to = to;
  }

  /** @param {number} value */
  #warp(value) {
    return this.logarithmic ? Math.log10(value) : value;
  }

  /** @param {number} value */
  position(value) {
    return this.from +
        ((this.#warp(value) - this.low) / (this.high - this.low)) * (this.to - this.from);
  }

  /**
   * Gives about so many round values.
   * @param {number} count
   */
  ticks(count) {
    const decades = this.logarithmic && this.high - this.low >= 2;
    const [low, high] =
        [this.low, this.high].map((end) => (this.logarithmic && !decades ? 10 ** end : end));
    const rough = Math.max((high - low) / count, decades ? 1 : 0);
    const power = 10 ** Math.floor(Math.log10(rough));
    const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
    const first = Math.ceil(low / step);
    const ticks = Array.from(
        {length: Math.floor(high / step) - first + 1}, (_, index) => (first + index) * step);
    return decades ? ticks.map((tick) => 10 ** tick) : ticks;
  }
}

class Plot {
  /** @type {Series[]} */
  #series = [];
  /**
   * The points in view, with their positions on the screen.
   * @type {{text: string, x: number, y: number}[]}
   */
  #shown = [];
  #chosen = -1;
  /** @type {Element | undefined} */
  #marker;

  /**
   * Reads the axes and series that the program wrote into a figure.
   * @param {HTMLElement} figure
   */
  static of(figure) {
    const axis = (/** @type {string} */ name) => {
      const [label, scale, low, high] =
          ["Label", "Scale", "Low", "High"].map((key) => figure.dataset[name + key]);
      return {
        label: label ?? "",
        logarithmic: scale === "log",
        low: numbersIn(low)[0],
        high: numbersIn(high)[0]
      };
    };
    const series = [...figure.querySelectorAll("li")].map((item) => {
      const [x, y] = [numbersIn(item.dataset.x), numbersIn(item.dataset.y)];
      const points = x.map((value, index) => ({x: value, y: y[index]}));
      return {label: item.textContent ?? "", style: item.dataset.style ?? "line", points};
    });
    find(figure, "ul", HTMLElement).remove();
    new Plot(figure, axis("x"), axis("y")).show(series);
  }

  /** @param {HTMLElement} figure @param {Axis} x @param {Axis} y */
  constructor(figure, x, y) {
    this.axes = {x, y};
    this.svg = addSvg(
        figure, "svg", {role: "img", tabindex: 0, "aria-label": `${y.label} against ${x.label}`});
    this.legend = figure.appendChild(document.createElement("ul"));
    this.readout = figure.appendChild(document.createElement("output"));
    new ResizeObserver(() => this.#draw()).observe(figure);
    this.svg.addEventListener("pointermove", (event) => this.#chooseNearest(event));
    this.svg.addEventListener("pointerleave", () => this.#choose(-1));
    this.svg.addEventListener("keydown", (event) => {
      if (event.key !== "ArrowLeft" && event.key !== "ArrowRight") return;
      event.preventDefault();
      const step = (event.key === "ArrowLeft" ? -1 : 1) * (event.shiftKey ? 25 : 1);
      this.#choose(clamp(this.#chosen + step, 0, this.#shown.length - 1));
    });
  }

  /** @param {Series[]} series */
  show(series) {
    this.#series = series;
    this.legend.replaceChildren();
    series.forEach(({label}, index) => {
      const item = this.legend.appendChild(document.createElement("li"));
      item.textContent = label;
      item.style.setProperty("--color", seriesColors[index % seriesColors.length]);
    });
    this.legend.hidden = series.length < 2;
    this.#draw();
  }

  #draw() {
    const {width, height} = this.svg.getBoundingClientRect();
    const [left, right, top, bottom] = [70, width - 18, 10, height - 40];
    if (right <= left) return;
    const points = this.#series.flatMap((series) => series.points);
    const x = new Scale(this.axes.x, points.map((point) => point.x), left, right);
    const y = new Scale(this.axes.y, points.map((point) => point.y), bottom, top);
    this.svg.replaceChildren();
    this.#drawAxes(x, y);

    // An inner SVG cuts off what leaves the axes.
    const box = {x: left - 5, y: top - 5, width: right - left + 10, height: bottom - top + 10};
    const area = addSvg(this.svg, "svg", {...box, viewBox: Object.values(box).join(" ")});
    this.#shown = this.#series.flatMap((series, index) => {
      const color = seriesColors[index % seriesColors.length];
      const placed = series.points
                         .map((point) => ({
                                text: this.#describe(series, point),
                                x: x.position(point.x),
                                y: y.position(point.y)
                              }))
                         .filter((point) => Number.isFinite(point.x + point.y));
      if (series.style !== "points") {
        const path = placed.map((point) => `${point.x.toFixed(1)},${point.y.toFixed(1)}`).join(" ");
        const dashes = series.style === "dashes" ? "6 4" : "none";
        addSvg(area, "polyline", {
          points: path,
          fill: "none",
          stroke: color,
          "stroke-width": 1.6,
          "stroke-dasharray": dashes
        });
      }
      if (series.style.endsWith("points") || placed.length === 1) {
        for (const point of placed)
          addSvg(area, "circle", {cx: point.x, cy: point.y, r: 4, fill: color});
      }
      return placed.filter(
          (point) => point.x === clamp(point.x, left - 1, right + 1) &&
              point.y === clamp(point.y, top - 1, bottom + 1));
    });
    this.#marker =
        addSvg(this.svg, "circle", {fill: "none", stroke: "currentColor", "stroke-width": 2});
    this.#choose(-1);
  }

  /** @param {Scale} x @param {Scale} y */
  #drawAxes(x, y) {
    for (const tick of x.ticks((x.to - x.from) / 70)) {
      const at = x.position(tick);
      addSvg(this.svg, "line", {class: "grid", x1: at, x2: at, y1: y.from, y2: y.to});
      addSvg(this.svg, "text", {x: at, y: y.from + 17, "text-anchor": "middle"}, rounded(tick, 6));
    }
    for (const tick of y.ticks(6)) {
      const at = y.position(tick);
      addSvg(this.svg, "line", {class: "grid", x1: x.from, x2: x.to, y1: at, y2: at});
      addSvg(this.svg, "text", {x: x.from - 7, y: at + 4, "text-anchor": "end"}, rounded(tick, 6));
    }
    addSvg(
        this.svg, "text", {x: (x.from + x.to) / 2, y: y.from + 34, "text-anchor": "middle"},
        this.axes.x.label);
    const upright = `translate(12 ${(y.from + y.to) / 2}) rotate(-90)`;
    addSvg(this.svg, "text", {transform: upright, "text-anchor": "middle"}, this.axes.y.label);
  }

  /** @param {Series} series @param {Point} point */
  #describe(series, point) {
    return `${series.label}: ${rounded(point.y, 5)} at ${this.axes.x.label} ${rounded(point.x, 5)}`;
  }

  /** @param {PointerEvent} event */
  #chooseNearest(event) {
    const {left, top} = this.svg.getBoundingClientRect();
    const distances =
        this.#shown.map(({x, y}) => Math.hypot(left + x - event.clientX, top + y - event.clientY));
    this.#choose(distances.indexOf(Math.min(...distances)));
  }

  /**
   * Marks a point and reads it out. With −1, none is marked.
   * @param {number} index
   */
  #choose(index) {
    this.#chosen = index;
    const point = this.#shown[index];
    this.readout.value = point?.text ?? "";
    for (const [key, value] of Object.entries(
             {cx: point?.x ?? 0, cy: point?.y ?? 0, r: point ? 5 : 0})) {
      this.#marker?.setAttribute(key, String(value));
    }
  }
}
