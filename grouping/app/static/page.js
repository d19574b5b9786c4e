// A file that misses the drop zone goes there too. The browser would leave the app to show it.
addEventListener("dragover", (event) => {
  if (event.dataTransfer.types.includes("Files")) event.preventDefault();
});
addEventListener("drop", (event) => {
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  const input = document.querySelector(".drop-zone input");
  if (!input) return;
  input.files = event.dataTransfer.files;
  input.dispatchEvent(new Event("change"));
});

// The second click of a double click would save again, or answer the question that has come next.
addEventListener("click", (event) => {
  if (event.detail > 1 && event.target.closest("button:not([data-turn], [data-repeats])")) {
    event.stopPropagation();
    event.preventDefault();
  }
}, true);

// A notice that comes or goes moves the page. A press still counts if the pointer itself has not moved.
const STILL_PIXELS = 5;
let press = null;
addEventListener("mousedown", ({ target, button, x, y }) => {
  press = button === 0 && { control: target.closest("button, a, label, summary, [role]:not([role=group])[tabindex]"), x, y };
}, true);
addEventListener("mouseup", (event) => {
  const control = press?.control, isStill = control && Math.hypot(event.x - press.x, event.y - press.y) < STILL_PIXELS;
  press = null;
  if (isStill && !control.disabled && !control.contains(event.target)) control.dispatchEvent(new MouseEvent("click", event));
}, true);
