// What the example's page finds at ./cryo/client.js, for the type check.
export * from "../../../../main/resources/io/cryo/internal/web/api.js";
