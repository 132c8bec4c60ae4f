// Starts `sumo lsp` for the .sumo files of a window.

const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = (context) => {
  const [command, ...args] = workspace.getConfiguration("sumo").get("command");
  const scripts = workspace.createFileSystemWatcher("**/*.sumo");
  context.subscriptions.push(scripts);
  client = new LanguageClient("sumo", "Sumo", { command, args }, {
    documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: "sumo" })),
    synchronize: { fileEvents: scripts },
  });
  return client.start();
};

exports.deactivate = () => client?.isRunning() && client.stop();
