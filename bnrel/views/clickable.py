"""HTML in a notebook that tells Python of each click on a state, or on an observed node's title."""

import anywidget
import traitlets


class Clickable(anywidget.AnyWidget):
    """It sends ``{"evidence": text}`` or ``{"clear": node}``."""

    value = traitlets.Unicode().tag(sync=True)
    _css = """
    .bnrel-picture [data-evidence], .bnrel-picture [data-clear] { cursor: pointer }
    .bnrel-picture [data-evidence]:hover { fill-opacity: .25 }
    """
    _esm = """
    function render({ model, el }) {
        const show = () => { el.innerHTML = model.get("value"); };
        el.classList.add("bnrel-picture");
        el.addEventListener("click", (event) => {
            const clicked = event.target.closest("[data-evidence], [data-clear]");
            if (clicked) model.send({ ...clicked.dataset });
        });
        model.on("change:value", show);
        show();
    }
    export default { render };
    """
