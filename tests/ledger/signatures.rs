//! Signed entries, against OpenSSH's own program.

use std::fs::File;
use std::process::Command;

use super::operator::Operator;
use super::proposals::{answer, propose};
use crate::engine::market::*;
use crate::support::Scratch;

fn ssh_keygen(scratch: &Scratch) -> Command {
    let mut command = Command::new("ssh-keygen");
    command.current_dir(scratch.path(""));
    command
}

/// Returns its public key.
fn new_key(scratch: &Scratch, name: &str, kind: &str, passphrase: &str) -> String {
    let made = ssh_keygen(scratch).args(["-q", "-a", "1", "-t", kind, "-N", passphrase, "-f", name]).status();
    assert!(made.unwrap().success());
    scratch.read(&format!("{name}.pub"))
}

#[test]
#[ignore = "needs the ssh-keygen that .ci/run installs"]
fn openssh_accepts_our_signature_by_each_kind_of_key() {
    for (kind, passphrase) in [("ed25519", ""), ("ed25519", "open sesame"), ("ecdsa", ""), ("rsa", "")] {
        let scratch = market("2021-03-05");
        scratch.write("signers", format!("anna {}", new_key(&scratch, "key", kind, passphrase)));
        let publish = "publish TR --data data --ledger L --by anna --key key";
        if !passphrase.is_empty() {
            scratch.run(publish).fails().says("passphrase");
        }
        assert!(scratch.command(publish).env("RULEBOOK_KEY_PASSPHRASE", passphrase).output().unwrap().status.success());
        scratch.run("replay --ledger L --signers signers --entry 1 --extract audit").succeeds();
        assert_eq!(scratch.read("audit/1/seal"), scratch.history("--entries")[0]["seal"]);
        let mut verify = ssh_keygen(&scratch);
        verify.args("-Y verify -f signers -I anna -n rulebook -s audit/1/seal.sig".split(' '));
        let verified = verify.stdin(File::open(scratch.path("audit/1/seal")).unwrap()).output().unwrap();
        assert!(verified.status.success(), "{kind}: {verified:?}");
        assert!(String::from_utf8(verified.stdout).unwrap().contains(&scratch.history("--entries")[0]["key"]));
    }
}

#[test]
#[ignore = "needs the ssh-keygen that .ci/run installs"]
fn a_signature_must_be_by_a_key_of_the_entrys_actor() {
    let scratch = market("2021-03-05");
    let [anna, boris] = ["anna", "boris"].map(|name| new_key(&scratch, name, "ed25519", ""));
    scratch.publish("TR").succeeds();
    propose(scratch.prices_to("2021-03-08"), "TR --by anna --key anna.pub").fails().says("no OpenSSH private key");
    propose(&scratch, "TR --by anna --key anna").succeeds();
    answer(&scratch, "approve 1 --by boris --key anna").fails().says("with this key");
    answer(&scratch, "approve 1 --by boris --key boris").succeeds();

    let replay = |line: &str, flags: &str| {
        scratch
            .write("signers", format!("# The desk\nanna {anna}\n{line}"))
            .run(&format!("replay --ledger L --signers signers {flags}"))
    };
    replay(&format!("b*,clara namespaces=\"git,rulebook\",valid-after=\"20200101\" {boris}"), "--signed-from 2")
        .succeeds();
    replay(&format!("boris {boris}"), "--signed-from 1").fails().says("entry 1 is not signed");
    for start in
        ["clara", "*,!boris", "boris namespaces=\"git\"", "boris valid-before=\"20200101Z\"", "boris cert-authority"]
    {
        replay(&format!("{start} {boris}"), "")
            .fails()
            .says("entry 3 is signed with")
            .says("not an allowed key of boris");
    }
    replay("boris ssh-ed25519", "").fails().says("signers:4");

    let swap = "UPDATE signatures SET signature = (SELECT signature FROM signatures WHERE entry = 2) WHERE entry = 3";
    for (sql, fault) in
        [(swap, "signature of entry 3 does not match"), ("DROP TABLE signatures", "has lost its signature")]
    {
        scratch.database().execute(sql, []).unwrap();
        scratch.replay().fails().says(fault);
    }
}
