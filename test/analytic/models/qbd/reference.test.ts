import { testExactReferences } from "../../../support/reference.js";

testExactReferences("qbd");
testExactReferences("fs-aloha");
