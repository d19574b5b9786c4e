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
