import { printableLines } from "../scenario/errors.js";

/** Every message to standard error goes through here, so that no text of a user's can steer the terminal. */
export const tell = (message: string): void => console.error(printableLines(message));
