//! Shortens a diff, so that what changed is in view in a small panel.

type Line = (char, String);

/// Unchanged neighbours that are no longer than this together are shown, on one line.
const WIDTH: usize = 44;

/// Gives each run of unchanged fields or items one short line.
pub(crate) fn fold_unchanged(lines: Vec<Line>) -> Vec<Line> {
    if lines.iter().all(|(sign, _)| *sign == ' ') {
        return lines;
    }
    let runs = lines.chunk_by(|one, next| unchanged(one).is_some() && unchanged(next).is_some());
    runs.map(fold).collect()
}

fn fold(run: &[Line]) -> Line {
    let (first, count) = (&run[0].1, run.iter().filter_map(unchanged).sum::<usize>());
    if count == 0 {
        return run[0].clone();
    }
    let indent = &first[..first.len() - first.trim_start().len()];
    let joined = Vec::from_iter(run.iter().map(|(_, text)| text.trim_start())).join(" ");
    match count == run.len() && joined.chars().count() <= WIDTH {
        true => (' ', format!("{indent}{joined}")),
        false => (' ', format!("{indent}… {count} unchanged")),
    }
}

/// How many unchanged fields or items the line stands for, if it is not a change or a bracket.
fn unchanged((sign, text): &Line) -> Option<usize> {
    let text = (*sign == ' ').then_some(text.trim_start())?;
    match text
        .strip_prefix("… ")
        .and_then(|gap| gap.strip_suffix(" unchanged"))
    {
        Some(count) => count.parse().ok(),
        None => (text.ends_with(',') && !text.starts_with([')', ']', '}'])).then_some(1),
    }
}
