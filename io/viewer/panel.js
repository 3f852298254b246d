// One image on a canvas, with the pointer and the keys that act on its view.

class Panel {
  /**
   * The gray levels last drawn, and the state that they were drawn for.
   * @type {ImageData | undefined}
   */
  #levels;
  #levelsKey = "";
  #visible = false;
  /** @type {Point | undefined} */
  #dragged;

  /**
   * @param {HTMLElement} figure
   * @param {View} view
   * @param {Stack | undefined} reference
   * @param {boolean} isSinogram
   */
  constructor(figure, view, reference, isSinogram) {
    this.view = view;
    this.reference = reference;
    this.stack = Stack.named(figure.dataset.values ?? "");
    this.label = figure.textContent ?? "";
    this.nouns = isSinogram ? {x: "ray", y: "view"} : {x: "column", y: "row"};
    this.canvas = figure.appendChild(document.createElement("canvas"));
    this.readout = figure.appendChild(document.createElement("output"));
    this.readout.setAttribute("aria-live", "off");
    this.canvas.tabIndex = 0;
    this.canvas.setAttribute("role", "application");
    this.canvas.setAttribute("aria-label", `${this.label}. The arrow keys read its values.`);
    this.canvas.style.aspectRatio =
        String(isSinogram ? 1.6 : clamp(this.stack.size.x / this.stack.size.y, 0.5, 8));

    view.onChange(() => this.#draw());
    new ResizeObserver(() => this.#draw()).observe(this.canvas);
    new IntersectionObserver((entries) => {
      this.#visible = entries[entries.length - 1].isIntersecting;
      this.#draw();
    }, {rootMargin: "300px"}).observe(this.canvas);
    this.#listen();
  }

  /**
   * Gives the value that is shown at a place.
   * @param {Point} point
   */
  valueAt(point) {
    const subtracted = this.view.showsDifference ? this.reference?.at(0, point) : 0;
    return this.stack.at(this.view.slice, point) - (subtracted ?? 0);
  }

  /** @param {Point} point */
  #describe(point) {
    const row = this.stack.describe("y", point.y, this.nouns.y);
    const column = this.stack.describe("x", point.x, this.nouns.x);
    return `${row}, ${column}: ${rounded(this.valueAt(point), 7)}`;
  }

  #draw() {
    const {view, canvas} = this;
    this.readout.value = view.cursor ? this.#describe(view.cursor) : "";
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map(
        (size) => Math.round(size * devicePixelRatio));
    const context = canvas.getContext("2d");
    // An image out of sight is drawn once, for printing, and then only when it comes into view.
    if (!context || width * height === 0 || (!this.#visible && this.#levels)) return;
    const key = JSON.stringify(
        [width, height, view.window, view.zoom, view.center, view.slice, view.showsDifference]);
    if (!this.#levels || key !== this.#levelsKey) {
      Object.assign(canvas, {width, height});
      this.#levels = this.#grayLevels(width, height);
      this.#levelsKey = key;
    }
    context.putImageData(this.#levels, 0, 0);
    this.#drawMarks(context);
  }

  /**
   * Each pixel of the screen gets the nearest value, so nothing is smoothed.
   * @param {number} width
   * @param {number} height
   */
  #grayLevels(width, height) {
    const {view} = this;
    const lookUp = (/** @type {Stack} */ stack, /** @type {number} */ slice) => ({
      values: stack.values(slice),
      columns: Int32Array.from(
          {length: width}, (_, x) => stack.index("x", view.place("x", (x + 0.5) / width))),
      rows: Int32Array.from(
          {length: height},
          (_, y) => stack.stored.x * stack.index("y", view.place("y", (y + 0.5) / height))),
    });
    const own = lookUp(this.stack, view.slice);
    const other = view.showsDifference && this.reference ? lookUp(this.reference, 0) : undefined;
    const {black, white} = view.window;
    const levels = new ImageData(width, height);
    const bytes = levels.data;
    for (let y = 0, byte = 0; y < height; ++y) {
      for (let x = 0; x < width; ++x, byte += 4) {
        const value = own.values[own.rows[y] + own.columns[x]] -
            (other ? other.values[other.rows[y] + other.columns[x]] : 0);
        bytes[byte] = bytes[byte + 1] = bytes[byte + 2] = (255 * (value - black)) / (white - black);
        bytes[byte + 3] = 255;
      }
    }
    return levels;
  }

  /**
   * Draws the cursor and the profile's line, which has a small circle at its start.
   * @param {CanvasRenderingContext2D} context
   */
  #drawMarks(context) {
    const {view, canvas} = this;
    /** @type {(point: Point) => [number, number]} */
    const onCanvas = (point) =>
        [view.fraction("x", point.x) * canvas.width, view.fraction("y", point.y) * canvas.height];
    context.lineWidth = 1.5 * devicePixelRatio;
    context.strokeStyle = "#ff9500";
    if (view.line) {
      context.beginPath();
      context.arc(...onCanvas(view.line.from), 3 * devicePixelRatio, 0, 2 * Math.PI);
      context.moveTo(...onCanvas(view.line.from));
      context.lineTo(...onCanvas(view.line.to));
      context.stroke();
    }
    if (view.cursor) {
      context.beginPath();
      context.arc(...onCanvas(view.cursor), 7 * devicePixelRatio, 0, 2 * Math.PI);
      context.stroke();
    }
  }

  #listen() {
    const {view, canvas} = this;
    /**
     * @type {<Name extends keyof HTMLElementEventMap>(name: Name, act: (event:
     *     HTMLElementEventMap[Name]) => void) => void}
     */
    const on = (name, act) =>
        canvas.addEventListener(name, (event) => (act(event), view.changed()), {passive: false});
    on("pointerdown", (event) => {
      view.pointAt(this.#placeOf(event));
      if (event.button !== 0) return;
      canvas.setPointerCapture(event.pointerId);
      this.#dragged = {x: event.clientX, y: event.clientY};
      if (view.tool === "line" && !event.shiftKey) view.startLine(this.#placeOf(event));
    });
    on("pointermove", (event) => {
      this.#drag(event);
      view.pointAt(this.#placeOf(event));
    });
    on("lostpointercapture", () => {
      this.#dragged = undefined;
      view.drawingLine = false;
    });
    on("pointerleave", () => {
      if (document.activeElement !== canvas) view.cursor = undefined;
    });
    on("wheel", (event) => {
      // The wheel scrolls the page, until the image is chosen. A pinch comes as Ctrl and the wheel.
      if (!event.ctrlKey && document.activeElement !== canvas) return;
      event.preventDefault();
      view.zoomBy(1.25 ** -Math.sign(event.deltaY), this.#placeOf(event));
    });
    on("keydown", (event) => {
      const isShortcut =
          event.metaKey || (event.ctrlKey !== event.altKey);  // Both together are AltGr.
      if (!isShortcut && this.#press(event.key, event.shiftKey ? 10 : 1)) event.preventDefault();
    });
    on("focus", () => this.readout.setAttribute("aria-live", "polite"));
    on("blur", () => this.readout.setAttribute("aria-live", "off"));
  }

  /** @param {MouseEvent} event @returns {Point} */
  #placeOf(event) {
    const box = this.canvas.getBoundingClientRect();
    return {
      x: this.view.place("x", clamp((event.clientX - box.left) / box.width, 0, 1)),
      y: this.view.place("y", clamp((event.clientY - box.top) / box.height, 0, 1)),
    };
  }

  /** @param {PointerEvent} event */
  #drag(event) {
    if (!this.#dragged || this.view.drawingLine) return;
    const x = (event.clientX - this.#dragged.x) / this.canvas.clientWidth;
    const y = (event.clientY - this.#dragged.y) / this.canvas.clientHeight;
    this.#dragged = {x: event.clientX, y: event.clientY};
    if (this.view.tool === "pan" || event.shiftKey) {
      this.view.pan(-x / this.view.zoom, -y / this.view.zoom);
    } else {
      this.view.adjustWindow(100 ** x, 2 * y);
    }
  }

  /**
   * Acts on a key, and says whether it is one of the viewer's.
   * @param {string} key
   * @param {number} step
   */
  #press(key, step) {
    const {view, stack} = this;
    const cursor = view.cursor ?? view.center;
    const move = (/** @type {number} */ x, /** @type {number} */ y) => {
      const next = {
        x: stack.place("x", stack.index("x", cursor.x) + x),
        y: stack.place("y", stack.index("y", cursor.y) + y)
      };
      view.pointAt(next);
      const reach = 0.45 / view.zoom;
      const beyond = (/** @type {number} */ offset) => offset - clamp(offset, -reach, reach);
      view.pan(beyond(next.x - view.center.x), beyond(next.y - view.center.y));
    };
    /** @type {Record<string, (() => void) | undefined>} */
    const actions = {
      ArrowLeft: () => move(-step, 0),
      ArrowRight: () => move(step, 0),
      ArrowUp: () => move(0, -step),
      ArrowDown: () => move(0, step),
      "+": () => view.zoomBy(1.5, cursor),
      "=": () => view.zoomBy(1.5, cursor),
      "-": () => view.zoomBy(1 / 1.5, cursor),
      0: () => view.zoomBy(0),
      "[": () => view.adjustWindow(0.8, 0),
      "]": () => view.adjustWindow(1.25, 0),
      ",": () => view.adjustWindow(1, -0.1),
      ".": () => view.adjustWindow(1, 0.1),
      Enter: () => (view.drawingLine ? (view.drawingLine = false) : view.startLine(cursor)),
      Escape: () => Object.assign(view, {line: undefined, drawingLine: false}),
    };
    const action = actions[key];
    action?.();
    return action !== undefined;
  }
}
