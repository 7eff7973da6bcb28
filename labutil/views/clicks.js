// Reports clicks on the picture of the explorer that holds this widget.
function render({ model, el }) {
  const report = ({ target, offsetX, offsetY }) => {
    if (target.tagName === "IMG" && target.closest(".labutil-explorer")?.contains(el))
      model.send({ x: offsetX / target.clientWidth, y: 1 - offsetY / target.clientHeight });
  };
  document.addEventListener("click", report);
  return () => document.removeEventListener("click", report);
}

export default { render };
