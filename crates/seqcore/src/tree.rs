use std::collections::HashSet;
use std::path::Path;

use crate::{Error, for_each_line};

const LONGEST_TEXT: usize = 100_000_000;

/// A node of a [`Tree`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Node {
    /// Its name, which only an inner node may lack.
    pub name: String,
    /// Its parent's place among the nodes. The root has none.
    pub parent: Option<usize>,
    /// The length of the branch to its parent.
    pub length: Option<f64>,
    /// Whether it has no children.
    pub is_leaf: bool,
}

/// A rooted tree of species.
#[derive(Clone, Debug, PartialEq)]
pub struct Tree(Vec<Node>);

impl Tree {
    /// Reads a file with one tree in Newick's format.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let mut text = String::new();
        for_each_line(&path, |line| {
            text.extend([line, " "]);
            match text.as_bytes() {
                [b'(' | b'[', ..] if text.len() <= LONGEST_TEXT => Ok(()),
                [b'(' | b'[', ..] => Err("the tree is over 100 MB; prune it".into()),
                _ => Err("this is not a tree of two or more leaves in Newick's format".into()),
            }
        })?;
        Self::parse(&text).map_err(|cause| Error::invalid(path.as_ref().display().to_string(), cause))
    }

    /// Parses one. The last semicolon may be missing.
    pub fn from_newick(text: &str) -> Result<Self, Error> {
        Self::parse(text).map_err(|cause| Error::invalid("the tree", cause))
    }

    fn parse(text: &str) -> Result<Self, String> {
        let leaf = |parent| Node { parent, is_leaf: true, ..Node::default() };
        let (mut nodes, mut at, mut rest) = (vec![leaf(None)], 0, text.trim());
        while let Some(first) = rest.chars().next() {
            let mut after = &rest[first.len_utf8()..];
            let word_end = |text: &str| {
                text.find(|letter: char| "(),:;[".contains(letter) || letter.is_whitespace())
                    .unwrap_or(text.len())
            };
            match first {
                '(' if nodes[at] == leaf(nodes[at].parent) => {
                    nodes[at].is_leaf = false;
                    nodes.push(leaf(Some(at)));
                    at = nodes.len() - 1;
                }
                ',' => {
                    nodes.push(leaf(Some(nodes[at].parent.ok_or("a comma lies outside all brackets")?)));
                    at = nodes.len() - 1;
                }
                ')' => at = nodes[at].parent.ok_or("a bracket closes that was not opened")?,
                ';' if after.trim().is_empty() => {}
                ';' => return Err("there is more after the semicolon; give one tree".into()),
                '[' => after = after.split_once(']').ok_or("a comment is not closed")?.1,
                ':' => {
                    let number;
                    (number, after) = after.trim_start().split_at(word_end(after.trim_start()));
                    let length =
                        number.parse().ok().filter(|length: &f64| length.is_finite() && *length >= 0.0);
                    nodes[at].length =
                        Some(length.ok_or(format!("'{number}' is not the length of a branch"))?);
                }
                _ if first == '(' || !nodes[at].name.is_empty() => {
                    return Err("a comma is missing, or a name with spaces is not quoted".into());
                }
                _ => {
                    let name;
                    (name, after) = if first == '\'' {
                        after.split_once('\'').ok_or("a quote is not closed")?
                    } else {
                        rest.split_at(word_end(rest))
                    };
                    nodes[at].name = name.into();
                }
            }
            rest = after.trim_start();
        }
        let mut names = HashSet::new();
        match nodes.iter().find(|node| node.is_leaf && (node.name.is_empty() || !names.insert(&node.name))) {
            _ if at != 0 => Err("a bracket is not closed".into()),
            _ if nodes.len() < 3 => Err("this is not a tree of two or more leaves in Newick's format".into()),
            Some(node) => Err(format!("each leaf needs a name of its own, which '{}' is not", node.name)),
            None => Ok(Self(nodes)),
        }
    }

    /// The root is first, and every node comes before its children.
    pub fn nodes(&self) -> &[Node] {
        &self.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_lengths_and_comments_are_read() {
        let tree = Tree::from_newick("( ('a b':0.1,c : 2e-1)inner[90]:1,\td );").unwrap();
        let nodes: Vec<_> =
            tree.nodes().iter().map(|node| (&node.name[..], node.parent, node.length)).collect();
        assert_eq!(
            nodes,
            [
                ("", None, None),
                ("inner", Some(0), Some(1.0)),
                ("a b", Some(1), Some(0.1)),
                ("c", Some(1), Some(0.2)),
                ("d", Some(0), None)
            ]
        );
    }

    #[test]
    fn broken_trees_are_refused() {
        for text in [
            "",
            "a;",
            "(a,b",
            "(a,b));",
            "(a,a);",
            "(a,);",
            "(a b,c);",
            "(a:x,b);",
            "(a,b);(c,d);",
            "(a,b)(c,d)",
            "a,b",
        ] {
            assert!(Tree::from_newick(text).is_err(), "{text}");
        }
    }
}
