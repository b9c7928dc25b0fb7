export { defineStudy } from "./shared/studies/define-study.js";
