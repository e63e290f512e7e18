"""What a school is: model, rules, checker and file formats. No solver, no socket."""
