_target_: mocks.Hoarder
notes: ${oc.env:MOCK_NOTES}
