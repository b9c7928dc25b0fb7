// esbuild and vitest both import such a file as its text.
declare module "*.csv?raw" {
  const text: string;
  export default text;
}
