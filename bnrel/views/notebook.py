"""A network in a notebook."""

import warnings
from html import escape
from typing import TYPE_CHECKING, Any

from bnrel.errors import InputError
from bnrel.views.graph import graph_svg

if TYPE_CHECKING:
    from bnrel.network.network import Network


def network_html(network: "Network") -> str:
    lines = [f"<b>{escape(network.title)}</b>"] * bool(network.title)
    lines += [f"Given {escape('; '.join(network.evidence))}"] * bool(network.evidence)
    lines += [f"Failure probability {escape(str(network.failure()))}"] if network._can_fail else []
    return f"<div><p>{'<br>'.join(lines)}</p>{graph_svg(network)}</div>"


def explorer(network: "Network") -> Any:
    try:
        import ipywidgets as widgets
    except ImportError:
        raise InputError("explore needs ipywidgets, which comes with bnrel's notebook extra") from None
    nodes, views = network._compiled.nodes, [network]
    node = widgets.Dropdown(options=list(nodes), description="Observe")
    state = widgets.Dropdown(options=nodes[node.value].states, value=None, description="as")
    typed = widgets.Text(placeholder="hs > 6 m", description="or type", continuous_update=False)
    undo, clear = widgets.Button(description="Undo"), widgets.Button(description="Clear evidence")
    message, picture = widgets.HTML(), widgets.HTML(network_html(network))

    def show(*said: object) -> None:
        message.value = "".join(f'<p style="color:#d55e00">{escape(str(each))}</p>' for each in said)
        picture.value, state.value, typed.value = network_html(views[-1]), None, ""

    def enter(evidence: str) -> None:
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                views.append(views[-1].given(evidence))
            show(*(warning.message for warning in caught))
        except InputError as error:
            show(error)

    def back(to: int) -> None:
        del views[max(to, 1) :]
        show()

    def offer_states(change: Any) -> None:
        state.value = None  # or the new list's first state would be entered
        state.options = nodes[change.new].states

    node.observe(offer_states, "value")
    state.observe(lambda change: enter(f"{node.value} = {change.new}") if change.new else None, "value")
    typed.observe(lambda change: enter(change.new) if change.new else None, "value")
    undo.on_click(lambda button: back(len(views) - 1))
    clear.on_click(lambda button: back(1))
    return widgets.VBox([widgets.HBox([node, state, typed]), widgets.HBox([undo, clear]), message, picture])
