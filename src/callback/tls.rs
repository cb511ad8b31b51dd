//! Failures of a TLS handshake, in plain words.

use rustls::{CertificateError, Error};

/// Says what is wrong and what to do. `setting` is where a further CA certificate can be named.
pub fn explain(error: &Error, setting: &str) -> String {
    let Error::InvalidCertificate(fault) = error else {
        return match error {
            Error::InvalidMessage(_) => "the other end does not speak TLS on this port".to_owned(),
            error => error.to_string(),
        };
    };
    let fault = match fault {
        CertificateError::UnknownIssuer | CertificateError::BadSignature => &format!(
            "is not signed by a trusted CA. To trust a private CA or a self-signed certificate, name its PEM file in {setting}"
        ),
        CertificateError::NotValidForName | CertificateError::NotValidForNameContext { .. } => {
            "is for another host. Its subjectAltName must list the name or address in the URL"
        }
        CertificateError::Expired | CertificateError::ExpiredContext { .. } => "has expired",
        CertificateError::NotValidYet | CertificateError::NotValidYetContext { .. } => "is not valid yet",
        CertificateError::Revoked => "has been revoked",
        // rustls has no variant of its own for this one, which is what `openssl req -x509` makes.
        other if format!("{other:?}").contains("CaUsedAsEndEntity") => &format!(
            "is marked as a CA, and so cannot also stand for a server. Make it with \
             `-addext basicConstraints=CA:FALSE`, and name its PEM file in {setting}"
        ),
        other if format!("{other:?}").contains("UnsupportedCertVersion") => {
            "is of an old version. Make an X.509 version 3 certificate with a subjectAltName"
        }
        other => &format!("cannot be used ({other})"),
    };
    format!("the server's certificate {fault}")
}
