import { testExactReferences } from "../../../support/reference.js";

testExactReferences("ctm", ({ scenario }) => scenario.model === "ctm");
