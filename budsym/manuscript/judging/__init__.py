"""The answers to a link's problems, to the verdict on the link. `link_verdicts` lists the stages."""
