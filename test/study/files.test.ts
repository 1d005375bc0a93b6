import { execFileSync, spawn } from "node:child_process";
import * as fs from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { expect, test } from "vitest";
import { requireWritable, writeText } from "../../study/files.js";
import { folderWith } from "../support/command.js";

test("a file is replaced behind its links, and keeps its mode", () => {
  const folder = folderWith({ results: "old" });
  const [file, link] = ["results", "latest"].map((name) => join(folder, name));
  fs.chmodSync(file, 0o640);
  fs.symlinkSync("results", link);
  writeText(link, "new");
  expect([fs.readFileSync(file, "utf8"), fs.statSync(file).mode & 0o777]).toEqual(["new", 0o640]);
  expect([fs.readlinkSync(link), fs.readdirSync(folder)]).toEqual(["results", ["latest", "results"]]);
});

test("a link to a file that is not there yet stays a link, and its .. is that of the real folder", () => {
  const folder = folderWith();
  fs.mkdirSync(join(folder, "real/inner"), { recursive: true });
  fs.symlinkSync("real/inner", join(folder, "short"));
  fs.symlinkSync("short/../results", join(folder, "latest"));
  writeText(join(folder, "latest"), "new");
  expect(fs.readFileSync(join(folder, "real/results"), "utf8")).toBe("new");
  expect(() => requireWritable([join(folder, "latest"), join(folder, "real/results")], [])).toThrow("would overwrite");
});

test.for([
  ["a symbolic link", (input, name) => fs.symlinkSync(input, name), ""],
  ["a hard link", (input, name) => fs.linkSync(input, name), ""],
  ["a link to its folder", (input, name) => fs.symlinkSync(join(input, ".."), name), "study.yaml"],
])("an input is known through %s, from either side", ([, link, rest]) => {
  const folder = folderWith({ "study.yaml": "model: ctm" });
  const [input, alias] = [join(folder, "study.yaml"), join(folder, "alias", rest)];
  link(input, join(folder, "alias"));
  expect(() => requireWritable([alias], [input])).toThrow("would overwrite");
  expect(() => requireWritable([input], [alias])).toThrow("would overwrite");
});

test("two outputs may share a device, but not a file that is still to be made", () => {
  const folder = folderWith();
  fs.symlinkSync("results", join(folder, "page"));
  expect(() => requireWritable([join(folder, "results"), join(folder, "page")], [])).toThrow("would overwrite");
  expect(() => requireWritable(["/dev/null", "/dev/null"], [])).not.toThrow();
});

test.for([
  ["circle", "form a loop"],
  ["file/results", "is a file, not a folder"],
  ["absent/results", "folder does not exist"],
  ["new/", "it is a folder"],
  [".", "it is a folder"],
  ["n".repeat(300), "name is too long"],
])("the path %s is refused with its cause", ([path, cause]) => {
  const folder = folderWith({ file: "" });
  fs.symlinkSync("circle", join(folder, "circle"));
  expect(() => requireWritable([`${folder}/${path}`], [])).toThrow(cause);
});

test("a named pipe is written to, and stays a pipe", async () => {
  const pipe = join(folderWith(), "pipe");
  execFileSync("mkfifo", [pipe]);
  const counted = text(spawn("/bin/sh", ["-c", 'wc -c < "$0"', pipe]).stdout);
  requireWritable([pipe], []);
  writeText(pipe, "é".repeat(200_000));
  expect([Number(await counted), fs.statSync(pipe).isFIFO()]).toEqual([400_000, true]);
});

test("a pipe that does not block gets every byte, however slow its reader", async () => {
  const pipe = join(folderWith(), "pipe");
  execFileSync("mkfifo", [pipe]);
  const descriptor = fs.openSync(pipe, fs.constants.O_RDWR | fs.constants.O_NONBLOCK);
  const numbers = Array.from({ length: 50_000 }, (_, i) => i).join();
  const copy = `${pipe}.copy`;
  const reader = spawn("/bin/sh", ["-c", `sleep 0.1; head -c ${numbers.length} "$0" > "$1"`, pipe, copy]);
  writeText(`/dev/fd/${descriptor}`, numbers);
  await new Promise((done) => reader.on("close", done));
  fs.closeSync(descriptor);
  expect(fs.readFileSync(copy, "utf8")).toBe(numbers);
});
