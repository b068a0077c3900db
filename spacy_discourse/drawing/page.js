// Start the saved page.

const main = document.querySelector("main");
if (window.frameElement) {
  // In a notebook: make the frame as tall as the page.
  document.body.classList.add("framed");
  new ResizeObserver(() => {
    window.frameElement.style.height = `${document.body.offsetHeight + 2}px`;
  }).observe(document.body);
}
const drawing = new Drawing(main, { view: main.dataset.view, foldAtOnce: true });
drawing.show();
// After Back, a browser may put the controls as they were.
addEventListener("pageshow", () => drawing.draw());
