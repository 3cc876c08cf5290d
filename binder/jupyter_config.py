"""What `kjma lab` sets, for the server that Binder starts. Binder itself sets the address and the token."""

from kjma_widgets.cli import lab

c = get_config()  # noqa: F821
c.ServerApp.kernel_websocket_connection_class = lab.CONNECTION
c.LabApp.extra_labextensions_path = [str(lab.EXTENSIONS)]
c.LabApp.default_url = c.JupyterNotebookApp.default_url = "/lab/tree/notebooks/workbench.ipynb"
