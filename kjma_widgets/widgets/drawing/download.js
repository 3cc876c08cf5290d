// Saves the model's content as a file, once, and tells the kernel that it can let go of it.
export default {
  initialize({ model }) {
    const href = URL.createObjectURL(new Blob([model.get("content")]));
    Object.assign(document.createElement("a"), { href, download: model.get("name") }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
    model.send({});
  },
  render() {},
};
