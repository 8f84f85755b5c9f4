"""Turns the description of a paper into its findings and its drawn figures."""

import dataclasses

from gr_hqam.core.results import csv_text
from gr_hqam.studies.reproduce.drawing import data_rows, draw
from gr_hqam.studies.reproduce.findings import Effort, Exhibit, Finding, Study
from gr_hqam.studies.reproduce.layout import Paper, sources_of
from gr_hqam.studies.reproduce.sources import recipe_text
from gr_hqam.studies.reproduce.workspace import Workspace


def findings_of(paper: Paper, workspace: Workspace) -> list[Finding]:
    """Returns the findings of the paper's figures, and then those of its tables."""
    findings = [
        dataclasses.replace(claim.finding(workspace), figure=f"{paper.id}/{figure.number}")
        for figure in paper.figures
        for claim in figure.all_claims
    ]
    return findings + [claim.finding(workspace) for claim in paper.tables]


def assemble(paper: Paper, workspace: Workspace) -> Study:
    """Computes what the workspace lacks, and draws the figures."""
    workspace.fill(paper.sources)
    figures, exhibits = [], []
    for layout in paper.figures:
        name = f"{paper.id}/{layout.number}"
        figures.append(draw(name, layout, workspace))
        recipe = recipe_text(layout.sources, workspace.effort)
        data = csv_text(list(data_rows(name, layout, workspace)))
        exhibits.append(Exhibit(name, layout.caption, recipe, data))
    findings = findings_of(paper, workspace)
    table_recipe = recipe_text(sources_of(paper.tables), workspace.effort)
    return Study(paper.title, paper.source, findings, figures, exhibits, paper.inputs, table_recipe)


def study_of(paper: Paper, effort: Effort) -> Study:
    """Computes and draws one whole paper."""
    return assemble(paper, Workspace(effort))
