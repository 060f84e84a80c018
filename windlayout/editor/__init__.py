"""The layout editor: a local server that holds the design, and the page that shows it.

- `desk.py`, `opening.py`, `project_file.py`: The start page, and opening and saving a project.
- `draft.py`, `design.py`: A `Draft` is one immutable state of the project: its options, and a
  `Design` with the layout of each scenario.
- `journal.py`, `recovery.py`, `first_journal.py`: Each change is appended to a file as a line of
  JSON. The other two find the journal that fits a start, and read version 1.
- `building.py`, `stage.py`, `fitting.py`: A `Stage` is the problem of one scenario, or as much of
  it as there is. A design is fitted to it when the inputs change.
- `fields.py`, `form.py`, `changes.py`, `uploads.py`, `shapes.py`: The form, and what is typed,
  dropped or drawn as a change to the options.
- `workspace.py`, `shown.py`, `jobs.py`: An edit returns at once. One thread scores the latest
  design, and another runs a search or a routing.
- `scoring.py`, `placement.py`, `curtailing.py`, `views.py`: The exact figures, the estimate for one
  moved turbine, and both as data for the page.
- `api.py`, `queries.py`, `app.py`, `access.py`: The requests, their Starlette routes, and the
  token. `support/confinement.py` limits the files that they can read.
- `page/`: ES modules with JSDoc types, served as they are. `editor.js` draws the whole page from
  the last state.
"""
