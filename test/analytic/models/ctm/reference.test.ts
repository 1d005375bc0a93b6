import { testExactReferences } from "../../../support/reference.js";

testExactReferences("ctm", ({ scenario }) => scenario.model === "ctm");
testExactReferences("channels-and-variants", ({ scenario }) => scenario.model === "ctm");
