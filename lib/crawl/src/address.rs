//! Keeping a crawl on the public internet, whatever its documents link to.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use reqwest::dns::{Addrs, Name, Resolve, Resolving};
use url::{Host, Url};

/// The ranges of IPv4 that are not routed globally, each with the length of its prefix.
const RESERVED: [([u8; 4], u32); 13] = [
    ([0, 0, 0, 0], 8),
    ([10, 0, 0, 0], 8),
    ([100, 64, 0, 0], 10),
    ([127, 0, 0, 0], 8),
    ([169, 254, 0, 0], 16),
    ([172, 16, 0, 0], 12),
    ([192, 0, 0, 0], 24),
    ([192, 0, 2, 0], 24),
    ([192, 168, 0, 0], 16),
    ([198, 18, 0, 0], 15),
    ([198, 51, 100, 0], 24),
    ([203, 0, 113, 0], 24),
    ([224, 0, 0, 0], 3),
];

#[derive(Debug, thiserror::Error)]
#[error("its address is not public; see crawl.allow_private")]
pub struct NotPublic;

pub fn is_public(address: IpAddr) -> bool {
    let embedded = |high: u16, low: u16| is_public(Ipv4Addr::from(u32::from(high) << 16 | u32::from(low)).into());
    match address {
        IpAddr::V4(address) => {
            !RESERVED.iter().any(|&(start, bits)| (address.to_bits() ^ u32::from_be_bytes(start)) >> (32 - bits) == 0)
        }
        IpAddr::V6(address) => match address.segments() {
            // Mapped, NAT64 and 6to4 addresses lead to the IPv4 address in them.
            [0, 0, 0, 0, 0, 0xffff, high, low] | [0x64, 0xff9b, 0, 0, 0, 0, high, low] | [0x2002, high, low, ..] => {
                embedded(high, low)
            }
            [0x2001, ..0x200 | 0xdb8, ..] => false,
            [first, ..] => (0x2000..0x3fff).contains(&first),
        },
    }
}

/// What can be told of a URL without asking the DNS.
pub fn may_be_public(url: &Url) -> bool {
    match url.host() {
        Some(Host::Ipv4(address)) => is_public(address.into()),
        Some(Host::Ipv6(address)) => is_public(address.into()),
        Some(Host::Domain(name)) => name.trim_end_matches('.').rsplit('.').next() != Some("localhost"),
        None => false,
    }
}

/// Resolves names to their public addresses. The connection goes to just these, so a name cannot change in between.
pub struct PublicOnly;

impl Resolve for PublicOnly {
    fn resolve(&self, name: Name) -> Resolving {
        Box::pin(async move {
            let found = tokio::net::lookup_host((name.as_str(), 0)).await?;
            let public: Vec<SocketAddr> = found.filter(|socket| is_public(socket.ip())).collect();
            if public.is_empty() { Err(NotPublic.into()) } else { Ok(Box::new(public.into_iter()) as Addrs) }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_global_addresses_pass_in_any_spelling() {
        let passes = |host: &str| may_be_public(&Url::parse(&format!("http://{host}/")).unwrap());
        let private = "127.0.0.1 0x7f.1 2130706433 0 10.9.8.7 172.31.255.255 192.168.0.1 169.254.1.1 100.64.0.1 \
            255.255.255.255 224.0.0.1 [::1] [::] [fe80::1] [fd00::1] [ff02::1] [::ffff:10.0.0.1] [64:ff9b::7f00:1] \
            [2002:c0a8:1::] [::127.0.0.1] [2001::1] localhost LOCALHOST. a.localhost";
        private.split(' ').for_each(|host| assert!(!passes(host), "{host}"));
        let public = "1.2.3.4 172.32.0.1 100.128.0.1 223.255.255.255 [2a00::1] [::ffff:1.2.3.4] localhost.example";
        public.split(' ').for_each(|host| assert!(passes(host), "{host}"));
    }

    #[test]
    fn a_name_is_judged_by_what_it_resolves_to() {
        let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
        let resolved = runtime.block_on(PublicOnly.resolve("localhost".parse().unwrap()));
        assert!(resolved.err().unwrap().is::<NotPublic>());
    }
}
