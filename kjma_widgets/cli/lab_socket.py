"""The kernel connection that `kjma lab`, `kjma app` and Binder use."""

from typing import Any

from jupyter_server.services.kernels.connection.channels import ZMQChannelsWebsocketConnection


class PromptConnection(ZMQChannelsWebsocketConnection):
    """Sends each message at once. By default TCP holds a frame back for up to 40 ms, behind the kernel's status."""

    def connect(self) -> Any:
        handler: Any = self.websocket_handler
        if handler.ws_connection is not None:  # The page may have closed already.
            handler.set_nodelay(True)
        return super().connect()
