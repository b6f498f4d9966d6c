import { execFile } from "node:child_process";
import { copyFile, mkdir, mkdtemp, readFile, symlink, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const TOOLS = here("../../../../node_modules");

/** A user's project outside the checkout, with the packed client installed and the hook copied from the manual. */
export class Project {
  static async create(packedFile) {
    const project = new Project();
    project.folder = await mkdtemp(join(tmpdir(), "cryo-app-"));
    await project.write("package.json", '{ "private": true, "type": "module" }');
    await project.run("npm", ["install", "--offline", "--no-audit", "--no-fund", packedFile]);
    await mkdir(project.path("node_modules/@types"));
    for (const name of ["react", "react-dom", "@types/react", "@types/react-dom"]) {
      await symlink(join(TOOLS, name), project.path(`node_modules/${name}`), "junction");
    }
    const manual = await readFile(here("../../../../docs/javascript-client.md"), "utf8");
    await project.write("use-topic.ts", /```ts\n([^`]*function useTopic[^`]*)```/.exec(manual)[1]);
    await copyFile(here("app.tsx"), project.path("app.tsx"));
    await project.write("index.html", '<!doctype html><body><script type="module" src="/app.tsx"></script>');
    return project;
  }

  path(name) {
    return join(this.folder, name);
  }

  write(name, content) {
    return writeFile(this.path(name), content);
  }

  /** Runs a program in the project, and fails with its output. */
  async run(program, args, env = {}) {
    const options = { cwd: this.folder, env: { ...process.env, ...env }, shell: process.platform === "win32" };
    const { stdout } = await promisify(execFile)(program, args, options).catch((error) => {
      throw new Error(`${error.message}\n${error.stdout}`);
    });
    return stdout;
  }

  runTool(name, args, env) {
    return this.run(join(TOOLS, ".bin", name), args, env);
  }
}
