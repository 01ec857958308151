"""The live page of `stopesim explore`: its server, and in page/ what the browser runs."""
