//! A structural diff of two values, read from their pretty `Debug` texts.

use similar::{Algorithm, DiffTag, capture_diff_slices};

/// A value that is no wider than this on one line is printed on one.
const WIDTH: usize = 72;
/// A longer run of unchanged fields or items is cut down to its two ends.
const LONGEST_UNCHANGED_RUN: usize = 4;

/// One field, item or value: its first line, and what is nested in it.
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Node<'a> {
    head: &'a str,
    children: Vec<Node<'a>>,
    closer: &'a str,
}

/// Shows how `new` differs from `old`, under a legend that names the two sides.
pub fn diff((old_name, old): (&str, &str), (new_name, new): (&str, &str)) -> String {
    let (old, new) = (parse(old), parse(new));
    let mut lines = Vec::new();
    if old == new {
        (old.iter()).for_each(|node| node.write(' ', 0, &mut lines));
        let why = "  The two print alike: look for a NaN, or a field that `Debug` leaves out.";
        return format!("{why}\n\n{}", lines.join("\n"));
    }
    compare(&old, &new, 0, &mut lines);
    format!("  (- {old_name}, + {new_name})\n{}", lines.join("\n"))
}

/// Shows the lines that only one of two texts has.
pub fn diff_lines(expected: &[String], actual: &[String]) -> String {
    let mut lines = vec!["  (- expected, + actual)".to_owned()];
    for step in capture_diff_slices(Algorithm::Myers, expected, actual) {
        let (tag, removed, added) = step.as_tag_tuple();
        if tag != DiffTag::Equal {
            lines.extend(expected[removed].iter().map(|text| line('-', 0, text)));
            lines.extend(actual[added].iter().map(|text| line('+', 0, text)));
        }
    }
    lines.join("\n")
}

/// What changed, on one line, as in `items[1].done: false -> true`.
pub fn summary(old: &str, new: &str) -> String {
    let mut changes = Vec::new();
    summarise(&parse(old), &parse(new), ("", ""), &mut changes);
    match changes.is_empty() {
        true => "as before".to_owned(),
        false => changes.join("; "),
    }
}

/// `parent` is the path to these nodes, and the bracket that closes them.
fn summarise(old: &[Node<'_>], new: &[Node<'_>], parent: (&str, &str), changes: &mut Vec<String>) {
    let locate = |node: &Node<'_>, index: usize| {
        let (flat, (path, closer)) = (node.flat(), parent);
        match (closer, flat.split_once(": ")) {
            ("]", _) => (format!("{path}[{index}]"), flat),
            ("}", Some((name, value))) => (format!("{path}.{name}"), value.to_owned()),
            _ => (path.to_owned(), flat),
        }
    };
    let say = |path: &str, change: String| match path.trim_start_matches('.') {
        "" => change,
        path => format!("{path}: {change}"),
    };
    for step in capture_diff_slices(Algorithm::Myers, old, new) {
        let (tag, mut removed, mut added) = step.as_tag_tuple();
        while tag != DiffTag::Equal && !(removed.is_empty() && added.is_empty()) {
            let was = removed.next().map(|at| (&old[at], locate(&old[at], at)));
            let is = added.next().map(|at| (&new[at], locate(&new[at], at)));
            match (was, is) {
                (Some((was, _)), Some((is, (path, _)))) if was.head == is.head => {
                    summarise(&was.children, &is.children, (&path, is.closer), changes);
                }
                (Some((_, (old_path, was))), Some((_, (path, is)))) if old_path == path => {
                    let was = shorten(&was, WIDTH / 2);
                    changes.push(say(&path, format!("{was} -> {is}")));
                }
                (was, is) => {
                    changes.extend(was.map(|(_, (path, was))| say(&path, format!("lost {was}"))));
                    changes.extend(is.map(|(_, (path, is))| say(&path, format!("new {is}"))));
                }
            }
        }
    }
}

/// Whether two texts are of the same value, whatever the order of their maps and sets.
pub fn is_alike(one: &str, other: &str) -> bool {
    parse(one) == parse(other)
}

fn parse(text: &str) -> Vec<Node<'_>> {
    parse_level(&mut text.lines().peekable(), 0)
}

fn parse_level<'a>(
    lines: &mut std::iter::Peekable<std::str::Lines<'a>>,
    indent: usize,
) -> Vec<Node<'a>> {
    let indent_of = |line: &str| line.len() - line.trim_start().len();
    let bare = |line: &'a str| line.trim().strip_suffix(',').unwrap_or(line.trim());
    let mut nodes = Vec::new();
    while let Some(line) = lines.next_if(|line| indent_of(line) >= indent) {
        let head = bare(line);
        let mut children = parse_level(lines, indent_of(line) + 1);
        let closes = |next: &&'a str| {
            indent_of(next) == indent_of(line) && matches!(bare(next), ")" | "]" | "}")
        };
        let closer = lines.next_if(closes).map_or("", bare);
        // Maps and sets print with no name, and hashed ones in no fixed order.
        let is_map = head == "{" || head.ends_with(": {");
        if is_map && !(children.iter()).any(|child| child.head.starts_with([')', ']', '}'])) {
            children.sort();
        }
        nodes.push(Node {
            head,
            children,
            closer,
        });
    }
    nodes
}

fn compare(old: &[Node<'_>], new: &[Node<'_>], depth: usize, lines: &mut Vec<String>) {
    for step in capture_diff_slices(Algorithm::Myers, old, new) {
        let (tag, removed, added) = step.as_tag_tuple();
        let (mut removed, mut added) = (&old[removed], &new[added]);
        if tag == DiffTag::Equal {
            write_unchanged(removed, depth, lines);
            continue;
        }
        while let ([was, later_old @ ..], [is, later_new @ ..]) = (removed, added) {
            let is_short = was.flat().len().max(is.flat().len()) <= WIDTH / 2;
            if was.head == is.head && !is_short {
                lines.push(line(' ', depth, was.head));
                compare(&was.children, &is.children, depth + 1, lines);
                was.write_closer(' ', depth, lines);
            } else {
                was.write('-', depth, lines);
                is.write('+', depth, lines);
            }
            (removed, added) = (later_old, later_new);
        }
        (removed.iter()).for_each(|node| node.write('-', depth, lines));
        (added.iter()).for_each(|node| node.write('+', depth, lines));
    }
}

fn write_unchanged(nodes: &[Node<'_>], depth: usize, lines: &mut Vec<String>) {
    let brief = |node: &Node<'_>| line(' ', depth, &(shorten(&node.flat(), WIDTH) + ","));
    match nodes {
        [first, between @ .., last] if nodes.len() > LONGEST_UNCHANGED_RUN => {
            let gap = line(' ', depth, &format!("… {} unchanged", between.len()));
            lines.extend([brief(first), gap, brief(last)]);
        }
        _ => lines.extend(nodes.iter().map(brief)),
    }
}

fn line(sign: char, depth: usize, text: &str) -> String {
    format!("  {sign} {}{text}", "    ".repeat(depth))
}

impl Node<'_> {
    fn flat(&self) -> String {
        let children: Vec<_> = self.children.iter().map(Node::flat).collect();
        let space = if self.closer == "}" { " " } else { "" };
        let (head, closer) = (self.head, self.closer);
        format!("{head}{space}{}{space}{closer}", children.join(", "))
    }

    fn write(&self, sign: char, depth: usize, lines: &mut Vec<String>) {
        let flat = self.flat();
        if self.children.is_empty() || flat.len() <= WIDTH {
            return lines.push(line(sign, depth, &(flat + comma(depth))));
        }
        lines.push(line(sign, depth, self.head));
        (self.children.iter()).for_each(|child| child.write(sign, depth + 1, lines));
        self.write_closer(sign, depth, lines);
    }

    fn write_closer(&self, sign: char, depth: usize, lines: &mut Vec<String>) {
        if !self.closer.is_empty() {
            lines.push(line(sign, depth, &[self.closer, comma(depth)].concat()));
        }
    }
}

fn comma(depth: usize) -> &'static str {
    if depth == 0 { "" } else { "," }
}

/// `text` on one line, cut off if it is longer than `width` characters.
pub fn shorten(text: &str, width: usize) -> String {
    let mut line = String::new();
    for (count, character) in text.chars().enumerate() {
        match character {
            _ if count == width => return line + "…",
            _ if character.is_control() => line.extend(character.escape_default()),
            _ => line.push(character),
        }
    }
    line
}
