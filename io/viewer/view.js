// What all images of a group share: the window, the zoom, the cursor and the profile's line.

/** @typedef {{black: number, white: number}} GrayWindow */

class View {
  /** @type {(() => void)[]} */
  #listeners = [];
  #pending = false;
  /** The window of the values themselves, and that of their differences from the reference. */
  #windows;
  #showsDifference = false;

  zoom = 1;
  /** @type {Point} */
  center = {x: 0.5, y: 0.5};
  /** @type {Point | undefined} */
  cursor;
  /** @type {{from: Point, to: Point} | undefined} */
  line;
  /** While this is set, the line's end follows the cursor. */
  drawingLine = false;
  /** What a drag does: "window", "pan" or "line". */
  tool = "window";
  slice = 0;

  /** @param {GrayWindow} first */
  constructor(first) {
    this.#windows = [first, View.#aroundZero(first)];
  }

  /** @param {GrayWindow} gray */
  static #aroundZero({black, white}) {
    return {black: (black - white) / 2, white: (white - black) / 2};
  }

  /** @param {() => void} listener */
  onChange(listener) {
    this.#listeners.push(listener);
  }

  /** Has everything drawn anew, once for the next frame. */
  changed() {
    if (this.#pending) return;
    this.#pending = true;
    requestAnimationFrame(() => {
      this.#pending = false;
      for (const listener of this.#listeners) listener();
    });
  }

  get showsDifference() {
    return this.#showsDifference;
  }

  set showsDifference(value) {
    this.#showsDifference = value;
    this.#windows[1] = View.#aroundZero(this.#windows[0]);
  }

  get window() {
    return this.#windows[Number(this.#showsDifference)];
  }

  /** A window without width is ignored. */
  set window(gray) {
    if (gray.black < gray.white && Number.isFinite(gray.white - gray.black)) {
      this.#windows[Number(this.#showsDifference)] = gray;
    }
  }

  /**
   * Differences get a preset's width, around zero.
   * @param {GrayWindow} preset
   */
  usePreset(preset) {
    this.#windows = [preset, View.#aroundZero(preset)];
  }

  /** @param {GrayWindow} preset */
  usesPreset(preset) {
    const expected = this.#showsDifference ? View.#aroundZero(preset) : preset;
    return expected.black === this.window.black && expected.white === this.window.white;
  }

  /**
   * Multiplies the window's width, and shifts it by a fraction of that.
   * @param {number} factor
   * @param {number} shift
   */
  adjustWindow(factor, shift) {
    const {black, white} = this.window;
    const middle = (black + white) / 2 + shift * (white - black);
    const half = ((white - black) * factor) / 2;
    this.window = {black: middle - half, white: middle + half};
  }

  /**
   * Turns a fraction of a canvas into a place in the image.
   * @param {"x" | "y"} axis
   * @param {number} fraction
   */
  place(axis, fraction) {
    return this.center[axis] + (fraction - 0.5) / this.zoom;
  }

  /**
   * Does the reverse.
   * @param {"x" | "y"} axis
   * @param {number} place
   */
  fraction(axis, place) {
    return (place - this.center[axis]) * this.zoom + 0.5;
  }

  /**
   * Moves the middle of the view, but never past the image's edge.
   * @param {number} x
   * @param {number} y
   */
  pan(x, y) {
    const within = (/** @type {number} */ value) =>
        clamp(value, 0.5 / this.zoom, 1 - 0.5 / this.zoom);
    this.center = {x: within(this.center.x + x), y: within(this.center.y + y)};
  }

  /**
   * Zooms so that `fixed` stays where it is on the screen.
   * @param {number} factor
   */
  zoomBy(factor, fixed = this.center) {
    const before = this.zoom;
    this.zoom = clamp(before * factor, 1, 64);
    const pull = 1 - before / this.zoom;
    this.pan((fixed.x - this.center.x) * pull, (fixed.y - this.center.y) * pull);
  }

  /**
   * Puts the cursor at a place.
   * @param {Point} point
   */
  pointAt(point) {
    this.cursor = point;
    if (this.drawingLine && this.line) this.line = {from: this.line.from, to: point};
  }

  /** @param {Point} point */
  startLine(point) {
    this.line = {from: point, to: point};
    this.drawingLine = true;
  }
}
