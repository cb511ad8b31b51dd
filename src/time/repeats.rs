//! Lists of events as people read them, with repetitions counted: `(0 hit)×30 ((5 get)(1 put))×4`.

/// Fewer repetitions are easier to read written out.
const LEAST_FOLDED: usize = 3;
/// The most runs of equal events in a group that repeats.
const LONGEST_GROUP: usize = 8;
/// The brackets that are kept at the start and at the end of a list that is cut short.
const HEAD: usize = 16;
const TAIL: usize = 8;

/// An event, and how often it stands in a row. That is once, or at least [`LEAST_FOLDED`] times.
type Run<'a, T> = (&'a T, usize);

/// Some runs, and how often they follow each other.
struct Group<'a, T> {
    runs: &'a [Run<'a, T>],
    times: usize,
}

/// All events, each as `show` writes it.
pub(crate) fn write_events<T: PartialEq>(events: &[T], show: impl Fn(&T) -> String) -> String {
    write(&groups(&runs(events)), &show)
}

/// As [`write_events`], but the middle is left out if the text would be long. The end stays, since that is where
/// answers differ.
pub(super) fn describe_events<T: PartialEq>(events: &[T], show: impl Fn(&T) -> String) -> String {
    let runs = runs(events);
    let groups = groups(&runs);
    if count_within(HEAD + TAIL, groups.iter()) == groups.len() {
        return write(&groups, &show);
    }
    let (head, rest) = groups.split_at(count_within(HEAD, groups.iter()));
    let (middle, tail) = rest.split_at(rest.len() - count_within(TAIL, rest.iter().rev()));
    let left_out: usize = middle.iter().map(Group::events).sum();
    let noun = if left_out == 1 { "event" } else { "events" };
    format!("{} … {left_out} more {noun} … {}", write(head, &show), write(tail, &show))
}

fn runs<T: PartialEq>(events: &[T]) -> Vec<Run<'_, T>> {
    let runs = events.chunk_by(T::eq).flat_map(|equal| {
        equal.chunks(if equal.len() < LEAST_FOLDED { 1 } else { equal.len() }).map(|run| (&run[0], run.len()))
    });
    runs.collect()
}

/// From left to right, the group whose repetitions reach farthest, and of those the shortest.
fn groups<'a, T: PartialEq>(mut rest: &'a [Run<'a, T>]) -> Vec<Group<'a, T>> {
    let mut groups = Vec::new();
    while !rest.is_empty() {
        let repeating = (2..=LONGEST_GROUP.min(rest.len())).rev().map(|length| {
            let runs = &rest[..length];
            Group { runs, times: rest.chunks(length).take_while(|next| *next == runs).count() }
        });
        let group = repeating
            .filter(|group| group.times >= LEAST_FOLDED)
            .max_by_key(|group| group.runs.len() * group.times)
            .unwrap_or(Group { runs: &rest[..1], times: 1 });
        rest = &rest[group.runs.len() * group.times..];
        groups.push(group);
    }
    groups
}

/// How many of the groups can be written with this many brackets.
fn count_within<'a, T: 'a>(brackets: usize, groups: impl Iterator<Item = &'a Group<'a, T>>) -> usize {
    let remaining = groups.scan(brackets, |left, group| {
        *left = left.checked_sub(group.runs.len())?;
        Some(())
    });
    remaining.count()
}

fn write<T>(groups: &[Group<'_, T>], show: &impl Fn(&T) -> String) -> String {
    if groups.is_empty() {
        return "the empty word".to_owned();
    }
    let text: String = groups.iter().map(|group| group.write(show)).collect();
    text.trim_end().to_owned()
}

impl<T> Group<'_, T> {
    fn events(&self) -> usize {
        self.times * self.runs.iter().map(|(_, times)| times).sum::<usize>()
    }

    /// A count is followed by a space, which keeps it apart from the next bracket.
    fn write(&self, show: &impl Fn(&T) -> String) -> String {
        let run = |&(event, times): &Run<'_, T>| match times {
            1 => show(event),
            _ => format!("{}×{times} ", show(event)),
        };
        let runs: String = self.runs.iter().map(run).collect();
        if self.times == 1 { runs } else { format!("({})×{} ", runs.trim_end(), self.times) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn described(letters: &str) -> String {
        describe_events(&letters.chars().collect::<Vec<_>>(), |letter| format!("({letter})"))
    }

    #[test]
    fn three_or_more_repetitions_are_counted() {
        assert_eq!(described(""), "the empty word");
        assert_eq!(described("aabbbc"), "(a)(a)(b)×3 (c)");
        assert_eq!(described("abab"), "(a)(b)(a)(b)");
        assert_eq!(described(&format!("c{}a", "ab".repeat(12))), "(c)((a)(b))×12 (a)");
        assert_eq!(described(&"baaaaaaaaa".repeat(5000)), "((b)(a)×9)×5000");
    }

    #[test]
    fn a_long_list_loses_its_middle() {
        let numbers: Vec<usize> = [0; 100].into_iter().chain(1..50_000).collect();
        let show = |number: &usize| format!("({number})");
        let text = describe_events(&numbers, show);
        assert!(text.starts_with("(0)×100 (1)") && text.ends_with("(49999)"), "{text}");
        assert!(text.contains("(15) … 49976 more events … (49992)"), "{text}");
        assert_eq!(write_events(&numbers, show).matches('(').count(), 50_000);
    }
}
