// A viewer is a toolbar, some panels, and their profiles. The viewers of one group share a view.

/** @param {HTMLElement} button @returns {GrayWindow} */
function presetOf(button) {
  const [black, white] = numbersIn(button.dataset.window);
  return {black, white};
}

/**
 * @param {HTMLElement} toolbar
 * @param {View} view
 * @param {HTMLButtonElement[]} presets
 */
function connectWindow(toolbar, view, presets) {
  find(toolbar, ".presets", HTMLElement).append(...presets);
  for (const button of presets) {
    button.addEventListener("click", () => view.usePreset(presetOf(button)));
    view.onChange(
        () => button.setAttribute("aria-pressed", String(view.usesPreset(presetOf(button)))));
  }
  for (const end of /** @type {const} */ (["black", "white"])) {
    const input = find(toolbar, `[name=${end}]`, HTMLInputElement);
    let typing = false;
    input.addEventListener("input", () => {
      typing = true;
      view.window = {...view.window, [end]: input.valueAsNumber};
    });
    input.addEventListener("change", () => (typing = false));
    // The browser's own step is 1, which is far too long for most windows.
    input.addEventListener("keydown", (event) => {
      if (event.key !== "ArrowUp" && event.key !== "ArrowDown") return;
      event.preventDefault();
      typing = false;
      const step = (view.window.white - view.window.black) / (event.key === "ArrowUp" ? 20 : -20);
      view.window = {...view.window, [end]: view.window[end] + step};
      view.changed();
    });
    view.onChange(() => {
      if (!typing) input.value = rounded(view.window[end], 5);
    });
  }
}

/** @param {HTMLElement} toolbar @param {View} view @param {Panel} first */
function connectControls(toolbar, view, first) {
  for (const [name, factor] of Object.entries({"zoom-in": 2, "zoom-out": 0.5, "zoom-fit": 0})) {
    find(toolbar, `[name=${name}]`, HTMLButtonElement)
        .addEventListener("click", () => view.zoomBy(factor));
  }
  const tool = find(toolbar, "[name=tool]", HTMLSelectElement);
  const difference = find(toolbar, "[name=difference]", HTMLInputElement);
  const slice = find(toolbar, "[name=slice]", HTMLInputElement);
  const {slices} = first.stack;
  find(toolbar, ".difference", HTMLElement).hidden = !first.reference;
  find(toolbar, ".slice", HTMLElement).hidden = slices.length < 2;
  slice.max = String(slices.length - 1);
  view.slice = Math.floor(slices.length / 2);
  tool.addEventListener("change", () => (view.tool = tool.value));
  difference.addEventListener("change", () => (view.showsDifference = difference.checked));
  slice.addEventListener("input", () => (view.slice = slice.valueAsNumber));
  view.onChange(() => {
    tool.value = view.tool;
    difference.checked = view.showsDifference;
    slice.valueAsNumber = view.slice;
    find(toolbar, ".slice output", HTMLOutputElement).value = String(slices[view.slice]);
  });
  for (const name of ["click", "input", "change"])
    toolbar.addEventListener(name, () => view.changed());
}

/**
 * Plots the panels' values along the line, between black and white.
 * @param {HTMLElement} viewer
 * @param {View} view
 * @param {Panel[]} panels
 */
function addProfile(viewer, view, panels) {
  const figure = viewer.appendChild(document.createElement("figure"));
  figure.className = "plot profile";
  figure.appendChild(document.createElement("figcaption")).textContent =
      "Profile along the line, within the window";
  const plot = new Plot(figure, {label: "distance in pixels"}, {label: "value"});
  const {stack, reference} = panels[0];
  let drawn = "";
  view.onChange(() => {
    const key = JSON.stringify([view.line, view.window, view.slice, view.showsDifference]);
    // Only the viewer in use shows its profile, so that nothing above it moves the page.
    const inUse = viewer.contains(document.activeElement) || viewer.matches(":hover");
    figure.hidden = !view.line || (figure.hidden && !inUse);
    if (!view.line || figure.hidden || key === drawn) return;
    drawn = key;
    const {from, to} = view.line;
    const length = Math.hypot((to.x - from.x) * stack.size.x, (to.y - from.y) * stack.size.y);
    const steps = clamp(Math.round(length), 1, 1000);
    /** @type {(label: string, valueAt: (point: Point) => number) => Series} */
    const along = (label, valueAt) => ({
      label,
      style: "line",
      points: Array.from(
          {length: steps + 1},
          (_, step) => {
            const part = step / steps;
            return {
              x: part * length,
              y: valueAt({x: from.x + part * (to.x - from.x), y: from.y + part * (to.y - from.y)})
            };
          }),
    });
    const series = panels.map((panel) => along(panel.label, (point) => panel.valueAt(point)));
    if (reference && !view.showsDifference && panels.every((panel) => panel.stack !== reference)) {
      series.push(along("the phantom", (point) => reference.at(0, point)));
    }
    Object.assign(plot.axes.y, {low: view.window.black, high: view.window.white});
    plot.show(series);
  });
}

/** @param {HTMLElement} viewer @param {Map<string, View>} views */
function buildViewer(viewer, views) {
  const {group = "", reference, kind} = viewer.dataset;
  const presets = [...viewer.querySelectorAll("button")];
  const view = views.get(group) ?? new View(presetOf(presets[0]));
  views.set(group, view);
  const panels = [...viewer.querySelectorAll("figure")].map(
      (figure) => new Panel(
          figure, view, reference ? Stack.named(reference) : undefined, kind === "sinogram"),
  );
  find(viewer, ".panels", HTMLElement).classList.toggle("even", panels.length % 2 === 0);
  viewer.prepend(find(document, "#toolbar", HTMLTemplateElement).content.cloneNode(true));
  const toolbar = find(viewer, ".toolbar", HTMLElement);
  connectWindow(toolbar, view, presets);
  connectControls(toolbar, view, panels[0]);
  addProfile(viewer, view, panels);
  view.changed();
}

/** @type {Map<string, View>} */
const groupViews = new Map();
for (const element of document.querySelectorAll("figure.plot, .viewer")) {
  if (!(element instanceof HTMLElement)) continue;
  if (element.matches(".viewer"))
    buildViewer(element, groupViews);
  else
    Plot.of(element);
}
