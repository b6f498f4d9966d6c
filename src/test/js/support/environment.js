/** Reads a value that the Java test handed over with `Node.test(...).with(name, value)`. */
export function given(name) {
  const value = process.env[name];
  if (value === undefined) {
    throw new Error(`${name} is not set. This file is run by a Java test, which starts the server and sets it.`);
  }
  return value;
}
