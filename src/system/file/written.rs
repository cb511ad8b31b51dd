//! A system file as it is written, with the place of each value.

use std::collections::BTreeMap;

use serde::Deserialize;
use toml::Spanned;

use super::Clock;

pub type Text = Spanned<String>;
pub type Table = BTreeMap<Text, Text>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct File {
    pub unit: Text,
    pub horizon: Text,
    pub clock: Option<Clock>,
    pub counters: Option<Spanned<u32>>,
    pub address: Option<Text>,
    pub server: Option<Spanned<Server>>,
    pub letters: Spanned<BTreeMap<Text, Letter>>,
    #[serde(default)]
    pub outputs: Table,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Server {
    pub command: Spanned<Vec<Text>>,
    #[serde(default)]
    pub env: Table,
    #[serde(default)]
    pub files: Table,
    pub ready: Option<Text>,
    #[serde(default)]
    pub shared: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table such as { http = \"GET /\" }")]
pub struct Letter {
    pub http: Option<Text>,
    #[serde(default)]
    pub headers: Table,
    pub body: Option<Text>,
    pub send: Option<Text>,
    pub stdin: Option<Text>,
    pub command: Option<Spanned<Vec<Text>>>,
    pub reply: Option<bool>,
    #[serde(default)]
    pub capture: Table,
}
