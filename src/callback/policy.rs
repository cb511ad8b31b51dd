//! Which addresses a callback may reach. Everything here is a pure function: nothing connects or looks up a name.

use std::fmt;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::str::FromStr;

use ipnet::IpNet;
use url::{Host, Url};

/// Where the service may connect on a user's behalf.
#[derive(Clone, Debug)]
pub struct AddressPolicy {
    reach: Reach,
    allowed: Vec<Allowed>,
}

/// What may be called without being listed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Reach {
    Nothing,
    Public,
    PublicAndPrivate,
}

/// One `--allow-callback` entry: a network, an address or a host name, the last two with an optional port.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Allowed {
    place: Place,
    port: Option<u16>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Place {
    Network(IpNet),
    Name(String),
}

/// Why a host may not be called.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("this server may not call {host}: it {reason}. Its operator can list it with --allow-callback")]
pub struct Refusal {
    host: String,
    reason: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Scope {
    Public,
    Loopback,
    Private,
    LinkLocal,
    Reserved,
}

impl AddressPolicy {
    /// Public addresses, those in `allowed`, and with `private` also loopback and private ones.
    pub fn new(private: bool, allowed: Vec<Allowed>) -> Self {
        let reach = if private { Reach::PublicAndPrivate } else { Reach::Public };
        Self { reach, allowed }
    }

    /// Only what `allowed` lists. A name that is not listed is refused without being looked up.
    pub fn only(allowed: Vec<Allowed>) -> Self {
        Self { reach: Reach::Nothing, allowed }
    }

    /// Judges what the URL itself shows. A name that passes is judged again by what it resolves to.
    pub fn check_url(&self, url: &Url) -> Result<(), Refusal> {
        let refuse = |reason: String| Refusal { host: url.host_str().unwrap_or_default().to_owned(), reason };
        let address = match url.host() {
            Some(Host::Ipv4(address)) => IpAddr::V4(address),
            Some(Host::Ipv6(address)) => IpAddr::V6(address),
            _ if self.reach != Reach::Nothing || self.lists_name(url) => return Ok(()),
            _ => return Err(refuse("is not on the list of allowed callbacks".to_owned())),
        };
        if self.lists_address(address, url.port_or_known_default()) || self.reach.covers(scope(address)) {
            Ok(())
        } else if self.reach == Reach::Nothing {
            Err(refuse("is not on the list of allowed callbacks".to_owned()))
        } else {
            Err(refuse(format!("is {}", scope(address))))
        }
    }

    /// Whether the URL's host is a name that the operator has listed for the URL's port.
    pub(super) fn lists_name(&self, url: &Url) -> bool {
        let Some(Host::Domain(name)) = url.host() else { return false };
        self.allowed.iter().any(|entry| {
            matches!(&entry.place, Place::Name(listed) if listed == name.trim_end_matches('.'))
                && entry.admits_port(url.port_or_known_default())
        })
    }

    /// Keeps those of a name's addresses that may be called, or refuses the name if there are none.
    ///
    /// Listing a name opens loopback and private addresses to it, but never link-local ones: whoever controls the
    /// name's DNS records need not be the operator.
    pub(super) fn filter_resolved(
        &self,
        name: &str,
        name_is_listed: bool,
        found: Vec<SocketAddr>,
    ) -> Result<Vec<SocketAddr>, Refusal> {
        let reach = if name_is_listed { Reach::PublicAndPrivate } else { self.reach };
        let (kept, refused): (Vec<_>, Vec<_>) = found
            .into_iter()
            .partition(|found| self.lists_address(found.ip(), None) || reach.covers(scope(found.ip())));
        match refused.first() {
            // The address itself is left out, so that users cannot read the operator's private DNS.
            Some(first) if kept.is_empty() => {
                Err(Refusal { host: name.to_owned(), reason: format!("resolves to {}", scope(first.ip())) })
            }
            _ => Ok(kept),
        }
    }

    fn lists_address(&self, address: IpAddr, port: Option<u16>) -> bool {
        self.allowed.iter().any(|entry| {
            matches!(&entry.place, Place::Network(network) if network.contains(&address.to_canonical()))
                && entry.admits_port(port)
        })
    }
}

impl Reach {
    fn covers(self, scope: Scope) -> bool {
        match scope {
            Scope::Public => self != Reach::Nothing,
            Scope::Loopback | Scope::Private => self == Reach::PublicAndPrivate,
            Scope::LinkLocal | Scope::Reserved => false,
        }
    }
}

impl Allowed {
    fn admits_port(&self, port: Option<u16>) -> bool {
        self.port.is_none() || self.port == port
    }
}

impl FromStr for Allowed {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim();
        let single = |address: IpAddr| Place::Network(address.to_canonical().into());
        if let Ok(network) = text.parse() {
            return Ok(Self { place: Place::Network(network), port: None });
        }
        if let Ok(address) = text.parse() {
            return Ok(Self { place: single(address), port: None });
        }
        let unreadable = || {
            "expected a network (10.0.0.0/8), an address (10.1.2.3, 10.1.2.3:9000) or a host name (adapter, adapter:9000)"
                .to_owned()
        };
        let (host, port) = match text.rsplit_once(':') {
            Some((host, port)) if !text.ends_with(']') => {
                (host, Some(port.parse().map_err(|_| unreadable())?))
            }
            _ => (text, None),
        };
        let place = match Host::parse(host).map_err(|_| unreadable())? {
            Host::Ipv4(address) => single(address.into()),
            Host::Ipv6(address) => single(address.into()),
            Host::Domain(name) if name.contains('*') => return Err(unreadable()),
            Host::Domain(name) => Place::Name(name.trim_end_matches('.').to_owned()),
        };
        Ok(Self { place, port })
    }
}

impl fmt::Display for Scope {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Scope::Public => "a public address",
            Scope::Loopback => "a loopback address",
            Scope::Private => "a private address",
            Scope::LinkLocal => "a link-local or cloud metadata address",
            Scope::Reserved => "a reserved address",
        })
    }
}

fn scope(address: IpAddr) -> Scope {
    match address.to_canonical() {
        IpAddr::V4(address) => scope_v4(address),
        IpAddr::V6(address) => scope_v6(address),
    }
}

fn scope_v4(address: Ipv4Addr) -> Scope {
    match address.octets() {
        // Two clouds serve instance credentials from outside the link-local range.
        [169, 254, ..] | [100, 100, 100, 200] | [168, 63, 129, 16] => Scope::LinkLocal,
        [127, ..] => Scope::Loopback,
        [10, ..] | [172, 16..=31, ..] | [192, 168, ..] | [100, 64..=127, ..] | [198, 18..=19, ..] => {
            Scope::Private
        }
        [0, ..] | [224..=255, ..] | [192, 0, 0, _] | [192, 88, 99, _] => Scope::Reserved,
        _ if address.is_documentation() => Scope::Reserved,
        _ => Scope::Public,
    }
}

fn scope_v6(address: Ipv6Addr) -> Scope {
    let embedded = |high: u16, low: u16| scope_v4(Ipv4Addr::from(u32::from(high) << 16 | u32::from(low)));
    match address.segments() {
        [0, 0, 0, 0, 0, 0, 0, 1] => Scope::Loopback,
        // NAT64 and 6to4 lead to the IPv4 address inside.
        [0x64, 0xff9b, 0, 0, 0, 0, high, low] | [0x2002, high, low, ..] => embedded(high, low),
        [0xfe80..=0xfebf, ..] | [0xfd00, 0xec2, ..] | [0xfd20, 0xce, 0, 0, 0, 0, 0, 0x254] => {
            Scope::LinkLocal
        }
        [0xfc00..=0xfdff, ..] | [0xfec0..=0xfeff, ..] => Scope::Private,
        [0x2001, 0..=0x1ff | 0xdb8, ..] | [0x3fff, 0..=0xfff, ..] => Scope::Reserved,
        [0x2000..=0x3fff, ..] => Scope::Public,
        _ => Scope::Reserved,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn list(entries: &[&str]) -> Vec<Allowed> {
        entries.iter().map(|entry| entry.parse().unwrap()).collect()
    }

    fn passes(policy: &AddressPolicy, host: &str) -> bool {
        policy.check_url(&Url::parse(&format!("http://{host}/")).unwrap()).is_ok()
    }

    fn resolved(addresses: &[&str]) -> Vec<SocketAddr> {
        addresses.iter().map(|address| SocketAddr::new(address.parse().unwrap(), 0)).collect()
    }

    #[test]
    fn literals_are_judged_by_scope_however_they_are_spelled() {
        let public = "93.184.216.34 172.32.0.1 100.128.0.1 [2606:4700::1] [64:ff9b::5db8:d822]";
        let private = "127.0.0.1 127.1 2130706433 0x7f.0.0.1 017700000001 [::1] [::ffff:127.0.0.1] 10.0.0.1 \
            172.31.255.255 192.168.1.1 100.64.0.1 [fd12::1] [64:ff9b::a00:1] [2002:c0a8:101::]";
        let never = "169.254.169.254 2852039166 [::ffff:169.254.169.254] [64:ff9b::a9fe:a9fe] [fe80::1] \
            [fd00:ec2::254] 100.100.100.200 168.63.129.16 0.0.0.0 0 [::] [::127.0.0.1] 224.0.0.1 255.255.255.255 \
            [ff02::1] 192.0.2.1 [2001::1]";
        let (laptop, shared) = (AddressPolicy::new(true, vec![]), AddressPolicy::new(false, vec![]));
        for (hosts, expected) in [(public, (true, true)), (private, (true, false)), (never, (false, false))] {
            for host in hosts.split_whitespace() {
                assert_eq!((passes(&laptop, host), passes(&shared, host)), expected, "{host}");
            }
        }
    }

    #[test]
    fn listed_networks_and_ports_open_exactly_what_they_name() {
        let policy =
            AddressPolicy::new(false, list(&["10.1.0.0/16", "127.0.0.1:9000", "169.254.1.1", "[::1]:81"]));
        for host in ["10.1.200.3:1", "[::ffff:10.1.0.1]", "127.0.0.1:9000", "169.254.1.1", "[::1]:81"] {
            assert!(passes(&policy, host), "{host}");
        }
        for host in ["10.2.0.1", "127.0.0.1:9001", "127.0.0.1", "169.254.1.2", "[::1]"] {
            assert!(!passes(&policy, host), "{host}");
        }
    }

    #[test]
    fn a_closed_policy_refuses_unlisted_names_before_any_lookup() {
        let policy = AddressPolicy::only(list(&["Adapter:9000", "127.0.0.1"]));
        for (host, expected) in [
            ("adapter:9000", true),
            ("ADAPTER.:9000", true),
            ("127.0.0.1:5", true),
            ("adapter:9001", false),
            ("example.com", false),
            ("93.184.216.34", false),
        ] {
            assert_eq!(passes(&policy, host), expected, "{host}");
        }
    }

    #[test]
    fn only_permitted_addresses_of_a_name_are_kept() {
        let policy = AddressPolicy::new(false, list(&["10.1.0.0/16", "10.2.0.1:80"]));
        let found = resolved(&["127.0.0.1", "93.184.216.34", "10.1.0.1", "10.2.0.1"]);
        assert_eq!(policy.filter_resolved("a", false, found), Ok(resolved(&["93.184.216.34", "10.1.0.1"])));
        let refusal = policy.filter_resolved("a", false, resolved(&["10.9.0.1"])).unwrap_err().to_string();
        assert!(refusal.contains("a private address") && !refusal.contains("10.9"), "{refusal}");
    }

    #[test]
    fn a_listed_name_may_be_private_but_not_link_local() {
        let policy = AddressPolicy::new(false, list(&["adapter"]));
        assert!(policy.filter_resolved("adapter", true, resolved(&["172.18.0.2"])).is_ok());
        assert!(policy.filter_resolved("adapter", true, resolved(&["169.254.169.254"])).is_err());
    }

    #[test]
    fn unreadable_entries_are_refused() {
        for entry in ["", "10.0.0.0/33", "http://adapter/", "adapter:http", "*.example.com", "a b"] {
            assert!(entry.parse::<Allowed>().is_err(), "{entry}");
        }
    }
}
