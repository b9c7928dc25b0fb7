export * from "./shared/authoring.js";
