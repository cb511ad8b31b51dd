//! Splitting a PostgreSQL URL as libpq does. That is not how the web does it: the host may be empty or a list, `+` is
//! no space, and `#` starts no fragment.

use percent_encoding::percent_decode_str;

/// The options in `//user:password@host:port/dbname?name=value&…`, in order. A later one overrides an earlier one.
pub(super) fn options(after_scheme: &str) -> Option<Vec<(String, String)>> {
    let rest = after_scheme.trim_end().strip_prefix("//")?;
    let (rest, query) = rest.split_once('?').unwrap_or((rest, ""));
    let (authority, name) = rest.split_once('/').unwrap_or((rest, ""));
    let (credentials, server) = authority.rsplit_once('@').unwrap_or(("", authority));
    let (user, password) = credentials.split_once(':').unwrap_or((credentials, ""));
    // The colons of an IPv6 address stand within brackets.
    let (host, port) =
        server.rsplit_once(':').filter(|(_, port)| !port.contains(']')).unwrap_or((server, ""));
    let parts = [("user", user), ("password", password), ("host", host), ("port", port), ("dbname", name)];
    let pairs = query
        .split('&')
        .filter(|pair| !pair.is_empty())
        .map(|pair| pair.split_once('=').unwrap_or((pair, "")));
    let options = parts.into_iter().filter(|(_, value)| !value.is_empty()).chain(pairs);
    // Released servers took a plus for a space, and in `options` that has a use.
    let spaced =
        |name: &str, value: &str| if name == "options" { value.replace('+', " ") } else { value.to_owned() };
    options.map(|(name, value)| Some((decoded(name)?, decoded(&spaced(name, value))?))).collect()
}

fn decoded(text: &str) -> Option<String> {
    Some(percent_decode_str(text).decode_utf8().ok()?.into_owned())
}
