// The browser's end of transport.py's JSComponent: it answers each message at once.

/**
 * @typedef {object} Model
 * @property {(event: string, handler: (message: string) => void) => void} on
 * @property {(message: string) => void} send_msg
 */

/** @param {Record<"model", Model>} component */
export function render({ model }) {
  model.on("msg:custom", (message) => model.send_msg(message.slice(0, 8)));
  model.send_msg("ready");
}
