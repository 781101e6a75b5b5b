"""A network in a notebook."""

from collections.abc import Callable, Mapping, Sequence
from html import escape
from typing import Any

from bnrel.errors import InputError, SolverError
from bnrel.inference.evidence_checks import check_evidence, check_nodes
from bnrel.inference.posterior import Posterior
from bnrel.inference.questions.failure import failure
from bnrel.inference.state_intervals import SampleAnswers
from bnrel.model.evidence import parse_evidence
from bnrel.views.graph.charts import evidence_of
from bnrel.views.graph.picture import graph_svg
from bnrel.views.plots.axes import RED

WORKING = "<p>Working. Evidence that needs a refinement takes about two compiles.</p>"


def network_html(posterior: Posterior) -> str:
    lines = []
    if posterior.compiled.title:
        lines.append(f"<b>{escape(posterior.compiled.title)}</b>")
    if posterior.evidence:
        lines.append(f"Given {escape('; '.join(posterior.evidence))}")
    if posterior.compiled.has_system:
        lines.append(f"Failure probability {escape(str(failure(posterior)))}")
    return f"<div><p>{'<br>'.join(lines)}</p>{graph_svg(posterior)}</div>"


def explorer(posterior: Posterior, given: Callable[[Sequence[str]], Posterior]) -> Any:
    """Widgets in which to set and clear evidence, above the network's picture. ``given`` adds some, in turn."""
    try:
        import ipywidgets as widgets

        from bnrel.views.clickable import Clickable
    except ImportError:
        raise InputError("explore needs ipywidgets and anywidget, which come with bnrel's notebook extra") from None
    nodes, history = posterior.compiled.nodes, [posterior]
    node = widgets.Dropdown(options=list(nodes), description="Observe")
    state = widgets.Dropdown(options=nodes[node.value].states, value=None, description="as")
    typed = widgets.Text(placeholder="hs > 6 m", description="or type", continuous_update=False)
    undo = widgets.Button(description="Undo")
    clear = widgets.Button(description="Clear evidence")
    message = widgets.HTML()
    picture = Clickable(value=network_html(posterior))

    def show(*messages: str) -> None:
        message.value = "".join(f'<p style="color:{RED}">{escape(text)}</p>' for text in messages)
        picture.value = network_html(history[-1])
        offer_states()
        typed.value = ""

    def entered() -> tuple[str, ...]:
        return history[-1].evidence[len(posterior.evidence) :]

    def enter(*evidence: str) -> None:
        message.value = WORKING
        try:
            after = given(evidence)
            messages = check_evidence(after) or check_nodes(SampleAnswers(after), after.compiled.nodes)
            history.append(after)
            show(*messages)
        except (InputError, SolverError) as error:
            show(str(error))

    def click(widget: Any, clicked: Mapping[str, str], buffers: Any) -> None:
        """A state takes the place of any other evidence on its node, and a second click clears it."""
        text = clicked.get("evidence")
        try:
            name = parse_evidence(text).node if text else clicked["clear"]
        except InputError as error:
            return show(str(error))
        others = [each for each in entered() if parse_evidence(each).node != name]
        return enter(*others, *([text] if text and text not in entered() else []))

    def choose(label: str) -> None:
        shown = history[-1].compiled.nodes[node.value]
        enter(*entered(), evidence_of(shown, shown.states.index(label)))

    def go_back(length: int) -> None:
        del history[max(length, 1) :]
        show()

    def offer_states(change: Any = None) -> None:
        state.value = None  # or the new list's first state would be entered
        shown = history[-1].compiled.nodes  # a refinement has bins of its own
        state.options = shown[node.value].states if node.value in shown else ()

    node.observe(offer_states, "value")
    state.observe(lambda change: choose(change.new) if change.new else None, "value")
    typed.observe(lambda change: enter(*entered(), change.new) if change.new else None, "value")
    picture.on_msg(click)
    undo.on_click(lambda button: go_back(len(history) - 1))
    clear.on_click(lambda button: go_back(1))
    return widgets.VBox([widgets.HBox([node, state, typed]), widgets.HBox([undo, clear]), message, picture])
