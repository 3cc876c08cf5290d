"""The kernel connection that `kjma lab`, `kjma app` and Binder use."""

import asyncio
import json
from typing import Any

from jupyter_server.services.kernels.connection.channels import ZMQChannelsWebsocketConnection

_LARGEST = 512 * 2**20  # Bytes in a message. At the default of 10 MB, a larger upload vanishes without a word.
_BRIEF = 0.2  # Seconds. A widget's callback that ends sooner never shows the kernel as busy.


def _widget_status(message: list[Any]) -> tuple[str, str] | None:
    """The request and the state, if this reports the kernel's status as it hears a widget."""
    parent, _metadata, content = (bytes(part[:1000]) for part in message[-3:])
    if not (content.startswith(b'{"execution_state"') and b'"comm_msg"' in parent):
        return None
    try:
        return json.loads(parent)["msg_id"], json.loads(content)["execution_state"]
    except (ValueError, KeyError):
        return None


class PromptConnection(ZMQChannelsWebsocketConnection):
    """Takes large uploads, and keeps painting quick in two ways.

    It sends each message at once, where TCP would hold a frame back for up to 40 ms. And it leaves out the "busy" of a
    brief callback, which JupyterLab spends about as long on as on the frame itself.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._held: dict[str, asyncio.TimerHandle] = {}
        # Set here, since hosts such as mybinder.org replace the whole of `tornado_settings`.
        if (handler := options.get("websocket_handler")) is not None:
            handler.settings.setdefault("websocket_max_message_size", _LARGEST)

    def connect(self) -> Any:
        handler: Any = self.websocket_handler
        if handler.ws_connection is not None:  # The page may have closed already.
            handler.set_nodelay(True)
        return super().connect()

    def handle_outgoing_message(self, stream: Any, outgoing_msg: list[Any]) -> None:
        send = super().handle_outgoing_message
        request, state = _widget_status(outgoing_msg) or ("", "")
        if state == "busy":
            self._held[request] = asyncio.get_running_loop().call_later(_BRIEF, send, stream, outgoing_msg)
            return
        if held := self._held.pop(request, None):
            held.cancel()
        send(stream, outgoing_msg)

    def disconnect(self) -> Any:
        while self._held:
            self._held.popitem()[1].cancel()
        return super().disconnect()
