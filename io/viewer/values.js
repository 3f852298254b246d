// The numbers behind the pictures. A place in an image is given as a fraction of the viewer's width
// and height, so that images with different pixels line up.

/** @typedef {{x: number, y: number}} Point */

/** @param {string | undefined} text */
const numbersIn = (text) => (text ? text.trim().split(" ").map(Number) : []);

/** @param {number} value @param {number} low @param {number} high */
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** @param {number} value @param {number} digits */
const rounded = (value, digits) => String(Number(value.toPrecision(digits)));

/**
 * Finds an element that the page is known to have.
 * @template {Element} T
 * @param {ParentNode} parent
 * @param {string} selector
 * @param {new () => T} type
 * @returns {T}
 */
function find(parent, selector, type) {
  const found = parent.querySelector(selector);
  if (!(found instanceof type)) throw new Error(`The page has no ${selector}.`);
  return found;
}

/** Images of one shape. Each stored value may be the mean of a block of pixels. */
class Stack {
  /** @type {Map<string, Stack>} */
  static #known = new Map();

  /** @param {string} name */
  static named(name) {
    const stack =
        Stack.#known.get(name) ?? new Stack(find(document, `#values-${name}`, HTMLScriptElement));
    Stack.#known.set(name, stack);
    return stack;
  }

  /** @type {Float32Array | undefined} */
  #values;

  /** @param {HTMLScriptElement} element */
  constructor(element) {
    this.element = element;
    const [rows, columns] = numbersIn(element.dataset.shape);
    const [blockRows, blockColumns] = numbersIn(element.dataset.block);
    this.size = {x: columns, y: rows};
    this.block = {x: blockColumns, y: blockRows};
    this.stored = {x: Math.ceil(columns / blockColumns), y: Math.ceil(rows / blockRows)};
    this.slices = numbersIn(element.dataset.slices);
    this.span = Number(element.dataset.span);
  }

  /**
   * Gives one image's stored values, row by row. They are decoded when first needed.
   * @param {number} slice
   */
  values(slice) {
    if (!this.#values) {
      const text = atob(this.element.text);
      const bytes = new Uint8Array(text.length);
      for (let index = 0; index < text.length; ++index) bytes[index] = text.charCodeAt(index);
      this.#values = new Float32Array(bytes.buffer);
    }
    const count = this.stored.x * this.stored.y;
    return this.#values.subarray(slice * count, (slice + 1) * count);
  }

  /**
   * Gives the stored column or row at a place.
   * @param {"x" | "y"} axis
   * @param {number} place
   */
  index(axis, place) {
    const pixel = Math.floor(((place - 0.5) / this.span + 0.5) * this.size[axis] + 1e-6);
    return Math.floor(clamp(pixel, 0, this.size[axis] - 1) / this.block[axis]);
  }

  /**
   * Gives the place of a stored column's or row's middle.
   * @param {"x" | "y"} axis
   * @param {number} index
   */
  place(axis, index) {
    const first = clamp(index, 0, this.stored[axis] - 1) * this.block[axis];
    const end = Math.min(first + this.block[axis], this.size[axis]);
    return ((first + end) / 2 / this.size[axis] - 0.5) * this.span + 0.5;
  }

  /** @param {number} slice @param {Point} point */
  at(slice, point) {
    return this.values(slice)[this.index("y", point.y) * this.stored.x + this.index("x", point.x)];
  }

  /**
   * Names the pixels at a place, as in "row 7" or "rows 4–7".
   * @param {"x" | "y"} axis
   * @param {number} place
   * @param {string} noun
   */
  describe(axis, place, noun) {
    const first = this.index(axis, place) * this.block[axis];
    const last = Math.min(first + this.block[axis], this.size[axis]) - 1;
    return first === last ? `${noun} ${first}` : `${noun}s ${first}–${last}`;
  }
}
